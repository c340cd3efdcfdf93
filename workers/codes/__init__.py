"""Design codes for steel members. To add one, write a `DesignCode` and name it here."""

from workers.codes.aisc360 import Aisc360Asd, Aisc360Lrfd
from workers.codes.code import DesignCode as DesignCode
from workers.codes.en1993 import En1993

CODES: dict[str, type[DesignCode]] = {
    "en1993": En1993,
    "aisc360-lrfd": Aisc360Lrfd,
    "aisc360-asd": Aisc360Asd,
}
