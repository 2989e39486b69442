"""The JSON Schema of case.toml, with which editors complete and check it."""

import json
from collections.abc import Callable
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from kazashio.case.schema import Case

SCHEMA_FILE = "case.schema.json"
DIRECTIVE = f"#:schema ./{SCHEMA_FILE}\n"


class _ForToml(GenerateJsonSchema):
    """Draft 7, which the editors of TOML read, and no nulls, which TOML lacks."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        found = super().default_schema(schema)
        if found.get("default") in (None, []) or isinstance(found["default"], dict):
            found.pop("default", None)
        return found

    def tuple_schema(self, schema: core_schema.TupleSchema) -> JsonSchemaValue:
        found = super().tuple_schema(schema)
        if "prefixItems" in found:
            items = found.pop("prefixItems")
            found["items"] = items[0] if all(item == items[0] for item in items) else items
        return found

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        """Some lists may be given as one value, or as a count. Their validators show which."""
        found = super().function_before_schema(schema)
        if schema["function"]["type"] != "no-info":
            return found
        return _with_shorthand(found, schema["function"]["function"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: JsonSchemaValue, parent_key: str | None = None) -> JsonSchemaValue:
        return value


def _with_shorthand(key: JsonSchemaValue, validate: Callable[..., Any]) -> JsonSchemaValue:
    try:
        listed = validate(2) if key.get("type") == "array" else None
    except (TypeError, ValueError):
        return key
    if not isinstance(listed, list | tuple):
        return key
    notes: JsonSchemaValue = {
        name: key.pop(name) for name in ("default", "description") if name in key
    }
    count = {"type": "integer", "minimum": 1}
    return {"anyOf": [key["items"] if len(listed) == 1 else count, key], **notes}


def case_schema() -> dict[str, Any]:
    found = Case.model_json_schema(ref_template="#/definitions/{model}", schema_generator=_ForToml)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A kazashio case",
        "type": "object",
        "additionalProperties": False,
        "properties": found["properties"],
        "definitions": found["$defs"],
    }


def schema_text() -> str:
    return json.dumps(case_schema(), indent=1, ensure_ascii=False) + "\n"
