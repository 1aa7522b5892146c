"""The base of every record in a Result."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, PlainSerializer

# Exact, in whole currency units. JSON holds it as decimal text, such as "1234.50".
Money = Annotated[Decimal, PlainSerializer(lambda amount: f"{amount:f}", return_type=str, when_used="json")]
BasicType = Literal["asset", "liability", "equity", "income", "expense"]


class Record(BaseModel):
    """Plain, frozen data. Ratios, gains and shares are fractions; what is undefined is None."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class SourceRow(Record):
    """A place in the user's files."""

    file: str
    row: int
