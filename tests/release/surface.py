"""What the product offers to programs, as plain data: for each part, a dictionary of named facts.

Only public doors are used to find them, so that the same code describes any release.
"""

import ast
import dataclasses
import inspect
import json
import pkgutil
import re
import tempfile
import typing
from importlib import import_module
from pathlib import Path

from fastapi.routing import iter_route_contexts
from typer.main import get_command

import coa_eval
import lmgsum_core
from tests.release.running import PROGRAMS, SAMPLES, application, command, document_keys, unpacked

# Members that the language calls for a program, though their names begin with an underscore.
PROTOCOLS = {"__call__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__", "_repr_html_"}


def whole(release):
    return {
        "names": names(modules_with_all()),
        "handed": handed(release),
        "commands": commands({program: get_command(application(program)) for program in PROGRAMS}),
        "routes": routes(service()),
        "keys": keys(release),
        "tables": tables(release),
    }


def as_text(surface):
    """JSON with one fact on each line."""
    parts = []
    for part, facts in surface.items():
        lines = ",\n".join(f" {json.dumps(name)}: {json.dumps(fact)}" for name, fact in facts.items())
        parts.append(f'"{part}": {{\n{lines}\n}}')
    return "{" + ",\n".join(parts) + "}\n"


def modules_with_all():
    for package in (coa_eval, lmgsum_core):
        found = [module.name for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")]
        for name in (package.__name__, *found):
            if not name.endswith("__main__") and hasattr(import_module(name), "__all__"):
                yield name


def names(modules):
    """Such as "coa_eval:evaluate" and "coa_eval:Result.table"."""
    facts = {}
    for module in map(import_module, modules):
        for name in getattr(module, "__all__", ()):
            if hasattr(module, name):
                facts |= _described(f"{module.__name__}:{name}", getattr(module, name))
    return facts


def handed(release):
    """The members of records that a program is handed, though it cannot import them by name."""
    batch = typing.get_type_hints(coa_eval.evaluate_batch)
    callback = typing.get_args(batch["on_finished"])[0]
    summary = lmgsum_core.read_json(release / "summary.json")
    records = {
        "evaluate_batch()": batch["return"],
        "on_finished's argument": typing.get_args(callback)[0][0],
        "Summary.bits": type(summary.bits),
        "Summary.corrections": type(summary.corrections),
        "Summary.grouping": type(summary.grouping),
    }
    return {
        f"{name}.{member}": fact
        for name, record in records.items()
        for member, fact in _members(record).items()
    }


def _is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in ("coa_eval", "lmgsum_core")


def _described(name, thing):
    if inspect.isclass(thing) and _is_ours(thing):
        bases = [base.__name__ for base in thing.__mro__[1:] if issubclass(base, Exception)]
        facts = {name: {"kind": "class", "caught_as": bases, "parameters": _parameters(thing)}}
        return facts | {f"{name}.{member}": fact for member, fact in sorted(_members(thing).items())}
    if callable(thing) and _is_ours(thing):
        return {name: {"kind": "function", "parameters": _parameters(thing)}}
    return {name: {"kind": "value"}}


def _members(owner):
    members = {}
    for base in filter(_is_ours, reversed(owner.__mro__)):
        for name in (*inspect.get_annotations(base), *vars(base), *_set_on_self(base)):
            is_public = not name.startswith(("_", "model_config")) or name in PROTOCOLS
            if not is_public:
                continue
            member = getattr(owner, name, None)
            if inspect.isfunction(member) or inspect.ismethod(member):
                members[name] = {"kind": "method", "parameters": _parameters(member)}
            else:
                members[name] = {"kind": "attribute"}
    return members


def _set_on_self(owner):
    for node in ast.walk(ast.parse(inspect.getsource(owner))):
        is_assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if is_assigned and getattr(node.value, "id", None) == "self":
            yield node.attr


def _parameters(function):
    """Each as [name, kind, default], where the default is None for a required one."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # An exception that keeps the built-in constructor takes any arguments.
        return []
    made = {}
    if dataclasses.is_dataclass(function):
        made = {
            f.name: f.default_factory for f in dataclasses.fields(function) if callable(f.default_factory)
        }
    return [
        [p.name, p.kind.name.lower(), _default(made[p.name]() if p.name in made else p.default)]
        for p in parameters
    ]


def _default(value):
    """A literal as Python spells it. Other objects may print their address or gain fields."""
    if value is inspect.Parameter.empty:
        return None
    try:
        ast.literal_eval(repr(value))
    except (ValueError, SyntaxError):
        return "..."
    return repr(value)


def commands(group):
    """Such as "coa-eval diff", "coa-eval diff #1" for its first argument, and "coa-eval diff --json"."""
    facts = {}
    for name, found in group.items():
        facts[name] = {}
        arguments = [p for p in found.params if p.param_type_name == "argument"]
        for place, argument in enumerate(arguments, 1):
            facts[f"{name} #{place}"] = {"required": argument.required, "repeats": argument.nargs == -1}
        for option in (p for p in found.params if p.param_type_name == "option"):
            for flag in (*option.opts, *option.secondary_opts):
                facts[f"{name} {flag}"] = {
                    "required": option.required,
                    "repeats": option.multiple,
                    "takes_value": not option.is_flag,
                    "default": None if option.default in (None, (), []) else str(option.default),
                    "variable": option.envvar,
                }
        facts |= commands({f"{name} {sub}": each for sub, each in getattr(found, "commands", {}).items()})
    return facts


def service():
    from coa_eval.service.web.app import create_app
    from coa_eval.service.web.site import Site

    return create_app(Site(store=None))


def _route(method, path):
    return f"{method.upper()} {re.sub(r'{[^}]*}', '{}', path)}"


def _query(dependant):
    if dependant is None:
        return set()
    return {field.alias for field in dependant.query_params}.union(*map(_query, dependant.dependencies))


def routes(app):
    """Such as "GET /api/v1/ledgers", with "... takes limit" and "... answers 200 items[].id"."""
    facts = {}
    for route in iter_route_contexts(app.routes):
        # The OpenAPI document leaves out the pages, whose addresses people bookmark.
        query = () if route.include_in_schema else _query(getattr(route, "dependant", None))
        for method in sorted(route.methods or ()):
            facts[_route(method, route.path)] = {"query": sorted(query)}
    document = app.openapi()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            name = _route(method, path)
            for given in operation.get("parameters", ()):
                if given["in"] != "path":
                    facts[f"{name} takes {given['name']}"] = {"required": given["required"]}
            for form in operation.get("requestBody", {}).get("content", {}).values():
                for key, required in schema_keys(form["schema"], document):
                    facts[f"{name} body {key}"] = {"required": required}
            for status, response in operation["responses"].items():
                # Every refusal has the same shape, so one of them stands for all.
                if status < "300" or status == "401":
                    schema = response.get("content", {}).get("application/json", {}).get("schema", {})
                    facts[f"{name} answers {status}"] = {"keys": _paths(schema, document)}
    return facts


def schema_keys(schema, document, path=""):
    """The path of each key in a JSON schema, and whether it is required."""
    if "$ref" in schema:
        target = document
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        yield from schema_keys(target, document, path)
    for choice in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from schema_keys(choice, document, path)
    for holder, mark in (("items", "[]"), ("additionalProperties", "{}")):
        if isinstance(schema.get(holder), dict):
            yield from schema_keys(schema[holder], document, path + mark)
    for key, inner in schema.get("properties", {}).items():
        inner_path = f"{path}.{key}".lstrip(".")
        yield inner_path, key in schema.get("required", ())
        yield from schema_keys(inner, document, inner_path)


def _paths(schema, document=None):
    return sorted({path for path, _ in schema_keys(schema, document or schema)})


def keys(release):
    portfolio = typing.get_type_hints(coa_eval.evaluate_batch)["return"]
    with tempfile.TemporaryDirectory() as folder:
        results = [unpacked(release, sample, Path(folder)) for sample in ("workshop", "manufacturer")]
        summary = Path(folder, "summary.json")
        lmgsum_core.write_json(lmgsum_core.read_json(release / "summary.json"), summary)
        printed = {
            "diff --json": command("coa-eval", "diff", *results, "--json"),
            "inspect --json": command("coa-eval", "inspect", SAMPLES / "workshop" / "lines.csv", "--json"),
            "summary JSON": summary.read_text(encoding="utf-8"),
        }
    return {
        "result.json": {"keys": _paths(json.loads(command("coa-eval", "schema")))},
        "portfolio.json": {"keys": _paths(portfolio.model_json_schema(mode="serialization"))},
        **{name: {"keys": sorted(document_keys(json.loads(text)))} for name, text in printed.items()},
    }


def tables(release):
    with tempfile.TemporaryDirectory() as folder:
        result = coa_eval.load_result(unpacked(release, "workshop", Path(folder)))
    return {name: {"columns": list(table.columns)} for name, table in result.tables().items()}
