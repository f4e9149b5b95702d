"""Apache Parquet."""

from typing import Any

from ...problem import DataError
from ..files import File, check_size
from .base import LONG_ID, Column, Contents, ReadOptions, Table, check_cells
from .lists import entry_columns
from .values import columns_from_values, leaf_cells

SUFFIXES = (".parquet", ".pq")


def claims(content: bytes) -> bool:
    """Return whether the content has the Parquet signature."""
    return content.startswith(b"PAR1")


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the table. A column of equally long lists gives a column for each entry."""
    import pyarrow as pa
    import pyarrow.parquet

    source = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
    groups = [source.metadata.row_group(k) for k in range(source.num_row_groups)]
    check_cells(file, sum(g.column(k).num_values for g in groups for k in range(g.num_columns)))
    check_size(file, sum(group.total_byte_size for group in groups))
    return Contents({"table": _convert_table(file, source.read())})


def read_parts(folder: File, parts: list[File]) -> Contents:
    """Read the part files of a folder, as Spark writes them, into one table in the given order."""
    import pyarrow as pa
    import pyarrow.dataset

    paths = [str(part.path) for part in parts]
    try:
        dataset = pyarrow.dataset.dataset(
            paths, partitioning="hive", partition_base_dir=str(folder)
        )
        first, *others = dataset.get_fragments()
        for part in others:
            if set(part.physical_schema.names) != set(first.physical_schema.names):
                raise DataError(f"{part.path} has other columns than {first.path}")
        groups = [group for part in (first, *others) for group in part.row_groups]
        check_size(folder, sum(group.total_byte_size for group in groups))
        check_cells(folder, dataset.count_rows(), len(dataset.schema))
        return Contents({"table": _convert_table(folder, dataset.to_table())})
    except (pa.ArrowException, OSError) as error:
        raise DataError(f"{folder} has a part that cannot be read: {error}") from error


def _convert_table(file: File, table: Any) -> Table:
    """Convert a pyarrow table, restoring the index and the periods that pandas has stored."""
    import pyarrow as pa

    if not table.num_rows or not table.num_columns:
        raise DataError(f"{file} has no rows")
    described = table.schema.pandas_metadata or {}
    index = described.get("index_columns", [])
    # pandas stores periods as integers, which must not become features.
    kinds = {column["field_name"]: column["numpy_type"] for column in described.get("columns", [])}
    periods = {name: kind for name, kind in kinds.items() if kind.startswith("period[")}
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    columns: list[Column] = []
    # pandas stores a RangeIndex as its start, stop and step. Restore any but the default one.
    for span in (one for one in index if isinstance(one, dict)):
        numbers = range(span["start"], span["stop"], span["step"])
        if len(numbers) == table.num_rows and (span["name"] or numbers != range(len(numbers))):
            index = [*index, span["name"] or "__index_level_0__"]
            table = table.append_column(index[-1], pa.array(numbers))
    # Put the index first, as in a CSV file.
    named = sorted(
        zip(table.column_names, table.columns, strict=True), key=lambda c: c[0] not in index
    )
    for position, (name, chunks) in enumerate(named):
        array = chunks.combine_chunks()
        title = "" if name.startswith("__index_level_") else name
        if name in periods:
            columns.append(
                Column(position, title, None, _format_periods(_unwrap(array), periods[name]))
            )
        elif name in index or _holds_long_ids(_unwrap(array)):
            cells = ["" if cell is None else str(cell) for cell in _unwrap(array).to_pylist()]
            columns.append(Column(position, title, None, cells))
        else:
            columns += _convert_column(file, Column(position, title, None), _unwrap(array))
    return Table(columns)


def _holds_long_ids(array: Any) -> bool:
    """Return whether an array holds integers that are too large for a float to be exact."""
    import pyarrow as pa
    import pyarrow.compute

    is_whole = pa.types.is_integer(array.type) or getattr(array.type, "scale", None) == 0
    ends = pyarrow.compute.min_max(array).as_py().values() if is_whole else ()
    return any(abs(end or 0) >= LONG_ID for end in ends)


def _format_periods(array: Any, kind: str) -> list[str]:
    import pandas as pd

    unit = kind.removeprefix("period[").removesuffix("]")
    return ["" if k is None else str(pd.Period(ordinal=k, freq=unit)) for k in array.to_pylist()]


def _unwrap(array: Any) -> Any:
    """Return an array's plain values, without dictionary encoding or an extension type."""
    array = getattr(array, "storage", array)
    return array.dictionary_decode() if hasattr(array, "dictionary_decode") else array


def _convert_column(file: File, source: Column, array: Any) -> list[Column]:
    """Convert a pyarrow array to one column, or to several if it holds lists or structs."""
    import pyarrow as pa

    # Flatten nested lists, and note whether all lists at each level have the same length.
    entries, is_even = array, True
    while hasattr(entries, "value_lengths") and not pa.types.is_map(entries.type):
        is_even &= not entries.null_count and len(entries.value_lengths().unique()) == 1
        entries = entries.flatten()
    numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    if is_even and len(entries) and any(test(entries.type) for test in numeric):
        values = entries.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        if entries is array:
            return [Column(source.position, source.title, values)]
        return entry_columns(source, values.reshape(len(array), -1))

    def where(row: int) -> str:
        return f"{file}, row {row + 1}, {source}"

    if not pa.types.is_struct(entries.type):
        return columns_from_values(source.position, source.title, array.to_pylist(), where)
    leaves = leaf_cells(array.to_pylist(), where, source.title or "")
    return [
        column
        for title, cells in leaves.items()
        for column in columns_from_values(source.position, title, cells, where)
    ]
