"""The zip file of a workbook, whose parts are found as Excel finds them."""

import functools
import posixpath
import zipfile
from urllib.parse import unquote


def part_key(name: str) -> str:
    """Part names compare without case, and some programs write them with backslashes."""
    return posixpath.normpath("/" + unquote(name).replace("\\", "/").lstrip("/")).lstrip("/").lower()


class Package(zipfile.ZipFile):
    @functools.cached_property
    def parts(self) -> dict[str, zipfile.ZipInfo]:
        return {part_key(part.filename): part for part in self.infolist()}

    def __contains__(self, name: str) -> bool:
        return part_key(name) in self.parts

    def getinfo(self, name: str) -> zipfile.ZipInfo:
        return self.parts[part_key(name)]
