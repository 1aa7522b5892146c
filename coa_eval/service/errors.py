"""The faults of a request, each with its HTTP status and a code that programs can rely on."""

from coa_eval.errors import CoaEvalError


class Refusal(CoaEvalError):
    status = 422
    code = "invalid"


class Unauthorized(Refusal):
    status = 401
    code = "unauthorized"


class Forbidden(Refusal):
    status = 403
    code = "forbidden"


class NotFound(Refusal):
    """Also the answer for what belongs to another workspace, so that ids cannot be probed."""

    status = 404
    code = "not_found"

    def __init__(self, thing: str) -> None:
        super().__init__(f"There is no such {thing} in your workspace. It may have been deleted.")


class Conflict(Refusal):
    status = 409
    code = "conflict"


class TooLarge(Refusal):
    status = 413
    code = "too_large"
