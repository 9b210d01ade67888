"""The public way to read a run record."""

from dkp.study.storage.records import Record, read_record

__all__ = ["Record", "read_record"]
