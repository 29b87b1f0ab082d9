"""A family's assumptions: the fields of a dataclass, which a scenario's [settings] can change."""

import dataclasses
from typing import TYPE_CHECKING, Any, TypeVar

from getc.common.toml_table import Reader, read_table

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Settings = TypeVar("Settings", bound="DataclassInstance")


def setting(default: Any, reader: Reader[Any]) -> Any:
    """A field whose default is written as it would be in a scenario: `setting("40ms", read_length)`."""
    return dataclasses.field(default=reader(default), metadata={"reader": reader, "typed": default})


def read_settings(kind: type[Settings], table: Any) -> Settings:
    readers = {field.name: field.metadata["reader"] for field in dataclasses.fields(kind)}
    return kind(**read_table(table, readers))
