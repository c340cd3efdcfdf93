"""Study files, validated once into a `Problem`, and designs on their way in and out."""

from explorer.study.design_tables import read_designs
from explorer.study.loading import StudySource, is_study, load_study, study_from_documents, with_search
from explorer.study.study import Study

__all__ = [
    "Study",
    "StudySource",
    "is_study",
    "load_study",
    "read_designs",
    "study_from_documents",
    "with_search",
]
