"""The parts of the OpenAPI description that FastAPI cannot infer, since the routes read bodies themselves."""

from typing import Any

from explorer.service import limits

PARQUET = "application/vnd.apache.parquet"

_REFUSALS = {
    401: "The token is missing or wrong.",
    404: "There is no such id.",
    409: "The job's state does not allow it.",
    413: f"The body is larger than {limits.BODY_BYTES >> 20} MiB.",
    422: "The request is wrong, or above a limit. `detail` names the place and the cause.",
    429: "There is no room for another. `Retry-After` says when to try again.",
}
_DOCUMENTS = {
    "model": {"type": "object", "description": "A native model that names no other file."},
    "study": {"type": "object", "description": "A study. Its `model` key is ignored."},
    "from": {"type": "string", "description": "The id of an earlier job to start from.", "default": None},
}
_TIMING = {
    "cron": {"type": "string", "description": "The five fields of a crontab.", "examples": ["0 22 * * 1-5"]},
    "timezone": {"type": "string", "description": "An IANA name.", "default": "UTC"},
}


def _json(properties: dict[str, Any]) -> dict[str, Any]:
    required = [key for key, entry in properties.items() if "default" not in entry]
    schema = {"type": "object", "properties": properties, "required": required, "additionalProperties": False}
    return {"content": {"application/json": {"schema": schema}}}


JOB_BODY = {"requestBody": {"required": True, **_json(_DOCUMENTS)}}
SCHEDULE_BODY = {"requestBody": {"required": True, **_json(_DOCUMENTS | _TIMING)}}


def replies(*statuses: int) -> dict[int | str, dict[str, Any]]:
    return {one: {"description": _REFUSALS[one], **_json({"detail": {"type": "string"}})} for one in statuses}
