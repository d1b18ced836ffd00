"""Check documents against the JSON Schemas that ship with the package."""

import json
from importlib import resources
from typing import Any

from zoo.runtime.errors import ZooError, quoted, unknown


def check_document(document: Any, schema_name: str) -> None:
    import jsonschema

    text = resources.files("zoo_schemas").joinpath(f"{schema_name}.schema.json").read_text("utf-8")
    error = next(jsonschema.Draft202012Validator(json.loads(text)).iter_errors(document), None)
    if error is None:
        return
    schema: Any = error.schema
    instance: Any = error.instance
    place = ".".join(map(str, error.absolute_path))
    if error.validator == "additionalProperties":
        key = next(key for key in instance if key not in schema["properties"])
        raise unknown(f"[{place}] key" if place else "key", key, schema["properties"])
    if schema_name == "config" and "description" in schema:
        raise ZooError(f"{place} must be {schema['description']}, not {quoted(instance)}")
    raise ZooError(f"{place or 'the document'}: {error.message[:200]}")
