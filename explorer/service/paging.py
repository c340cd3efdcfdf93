"""Lists come a page at a time: plain JSON lists, with the total and the next page in headers."""

from fastapi import Request
from pydantic import BaseModel, ConfigDict, Field

from explorer.service.records import State


class Page(BaseModel):
    model_config = ConfigDict(extra="forbid")

    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=2**53)

    def headers(self, request: Request, total: int) -> dict[str, str]:
        headers = {"X-Total-Count": str(total)}
        if self.offset + self.limit < total:
            url = request.url.include_query_params(limit=self.limit, offset=self.offset + self.limit)
            headers["Link"] = f'<{url.path}?{url.query}>; rel="next"'
        return headers


class JobPage(Page):
    state: State | None = None
    schedule: str | None = Field(None, description="Only the firings of this schedule.")


class FrontPage(Page):
    limit: int = Field(1000, ge=1, le=10_000)
