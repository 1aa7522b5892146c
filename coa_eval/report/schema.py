"""The JSON schema of `result.json`."""

import json

from coa_eval.result import Result


def result_schema() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema |= Result.model_json_schema(mode="serialization")
    return json.dumps(schema, indent=1) + "\n"
