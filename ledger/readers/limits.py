"""How much a file may hold. Each is well above real use, and is checked before memory is spent."""

MEGABYTE = 2**20

FILE_BYTES = 256 * MEGABYTE  # a year of the whole market in one CSV file is a quarter of it
DOCUMENT_BYTES = 32 * MEGABYTE  # JSON and XML are parsed whole; a snapshot of the market is 3 MB
UNPACKED_BYTES = 1024 * MEGABYTE  # of an archive with those inside it, or of a workbook
MEMBERS = 50_000
ARCHIVE_DEPTH = 3
NESTING = 32
DOCUMENT_PARTS = 1_500_000  # elements of XML, or lists and objects of JSON
ROWS = 2_000_000
LINE_CHARACTERS = 1_000_000
WORKBOOK_CELLS = 10_000_000
PROBLEMS = 10_000  # a file is read no further once it has so many errors


def megabytes(size: int) -> str:
    return f"{size // MEGABYTE:,} MB"
