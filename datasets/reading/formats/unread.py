"""Recognise unsupported formats, so that the error can say how to convert the file."""

import re

from ...problem import DataError

_AS_NPY = "save its points with numpy.save"
_UNPACK = "unpack it first; gzip and zip are read as they are"
# A pattern for the start of the file, the format's name, and advice.
_FORMATS = [
    (
        rb"PK\x03\x04.{0,200}data\.pkl",
        "a PyTorch file, which is a pickle",
        "save it as safetensors",
    ),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", "save it as Parquet"),
    (rb"SQLite format 3", "an SQLite database", "export its table as CSV"),
    (rb"RD[ABX][23]\n|X\n\0\0\0[\2\3]", "an R data file", "save it with write.csv"),
    (rb"CDF[\1\2\5]", "a netCDF 3 file", _AS_NPY),
    (rb"SIMPLE  = ", "a FITS file", _AS_NPY),
    (rb".{128}DICM", "a DICOM file", _AS_NPY),
    (rb".{344}n\+1\0", "a NIfTI file", _AS_NPY),
    (rb"\0\0[\x09\x0b-\x0e][\1-\4]", "an IDX file of another type than bytes", _AS_NPY),
    (rb"\$FL[23]|<stata_dta>", "a file of SPSS or Stata", "export it as CSV"),
    (rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|.{257}ustar", "an archive", _UNPACK),
    (
        rb"....ftyp|RIFF....AVI |\x1a\x45\xdf\xa3",
        "a video",
        "track points in it, and give the tracks",
    ),
]

# Graph formats: a pattern for the start of the file, the format's name, and networkx's reader.
_GRAPH_FORMATS = [
    (r"\s*(<[?!].*)?<graphml", "GraphML", "nx.read_graphml({})"),
    (r"\s*(<[?!].*)?<gexf", "GEXF", "nx.read_gexf({})"),
    (r"(\s*(#|Creator |Version )[^\n]*\n)*\s*graph\s*\[.*?\blabel ", "GML", "nx.read_gml({})"),
    (r"(\s*(#|Creator |Version )[^\n]*\n)*\s*graph\s*\[", "GML", "nx.read_gml({}, label='id')"),
    (r"(?i)(\s*(%|\*network)[^\n]*\n)*\s*\*vertices\s+\d", "Pajek", "nx.read_pajek({})"),
    (r"\s*(strict )?(di)?graph( [^\s,;]+)?\s*\{\s*\n", "DOT", "nx.nx_pydot.read_dot({})"),
]


def refuse_unread(name: object, content: bytes) -> None:
    """Raise DataError, with advice, if the content has a known format that is not supported."""
    start = content[:2000].decode("utf-8-sig", errors="replace")
    for pattern, title, reader in _GRAPH_FORMATS:
        if re.match(pattern, start, re.DOTALL):
            graph = reader.format(repr(str(name)))
            raise DataError(
                f"{name} is a {title} file, and is not read. Convert it to a list of edges for "
                f"--graph: import networkx as nx; nx.to_pandas_edgelist({graph})"
                ".to_csv('edges.csv', index=False)"
            )
    if content[:1] == b"\x80" and content[-1:] == b".":
        raise DataError(f"{name} is a binary pickle, which is never loaded; {_AS_NPY}")
    for mark, title, advice in _FORMATS:
        if re.match(mark, content[:400], re.DOTALL):
            raise DataError(f"{name} is {title}, and is not read; {advice}")
