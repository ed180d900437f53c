"""Formats that are known by their first bytes and are not read. Each is refused with a next step."""

import re

from smoothing.errors import InputError

_EXPORT = "Export the table as CSV."
_DIGITISE = "Use the file that it was drawn from, or digitise the plot and save the points as CSV."
_COPY = "Copy the table's cells and paste them, or save them as CSV."
_PANDAS = "Open it with pandas, and save the table with to_csv."
_UNPACK = "Unpack it, and open the file inside."
_FORMATS = (
    (rb"\x89PNG", "a PNG picture", _DIGITISE),
    (rb"\xff\xd8\xff", "a JPEG picture", _DIGITISE),
    (rb"GIF8[79]a", "a GIF picture", _DIGITISE),
    (rb"II[*+]\x00|MM\x00[*+]", "a TIFF picture", _DIGITISE),
    (rb"BM.{4}\x00{4}.{2}\x00\x00", "a BMP picture", _DIGITISE),
    (rb"RIFF.{4}WEBP", "a WebP picture", _DIGITISE),
    (rb"RIFF.{4}WAVE", "a WAV sound", "Export its samples as CSV."),
    (rb"RIFF|\x00.{3}ftyp", "a picture, sound or video", _EXPORT),
    (rb"%PDF", "a PDF document", _COPY),
    (rb"\{\\rtf", "a rich-text document", _COPY),
    (
        rb"MATLAB 7\.(3|\d+ MAT-file)|MATLAB.{506}\x89HDF",
        "a MATLAB 7.3 (HDF5) file",
        "Save it again in MATLAB with the option -v7.",
    ),
    (rb"(.{512}|.{1024}|.{2048}|.{4096})?\x89HDF", "an HDF5 or NetCDF-4 file", _EXPORT),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", _EXPORT),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT),
    (rb"PAR1[\x00-\x1f]", "a Parquet file", _PANDAS),
    (rb"ARROW1\x00|FEA1\x00", "an Arrow or Feather file", _PANDAS),
    (rb"\x80[\x02\x03][]}(c)X]|\x80[\x04\x05]\x95", "a Python pickle", f"A pickle can run code. {_EXPORT}"),
    (rb"SQLite format 3\x00", "an SQLite database", _EXPORT),
    (rb"SIMPLE  = {20}T", "a FITS file", _EXPORT),
    (rb"TDS[mh].{3}\x00", "a LabVIEW TDMS file", _EXPORT),
    (rb"CPYU?A \d", "an Origin project", _EXPORT),
    (rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", "Save the table with write.csv."),
    (rb"\$FL[23]@", "an SPSS file", _EXPORT),
    (rb"<stata_dta>", "a Stata file", _EXPORT),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar(\x00|  \x00)", "a tar archive", _UNPACK),
    (rb"\x1f\x8b", "a gzip archive inside another archive", _UNPACK),
)
_SNIFFED = 4100


def refuse_known_format(data: bytes) -> None:
    for signature, what, step in _FORMATS:
        if re.match(signature, data[:_SNIFFED], re.DOTALL):
            raise InputError(f"The file is {what}, not a table. {step}")
