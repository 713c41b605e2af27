"""Print the JSON Schema of emdkit's YAML. It ships as converters/emdkit/emdkit.schema.json."""

import json
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from attrs import NOTHING, fields, has

from emdkit.syntax import yaml_shapes as shapes

NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?[TGMkmunpf]?[A-Za-z]*"


def reference(name: str) -> dict[str, str]:
    return {"$ref": f"#/$defs/{name}"}


def record(properties: dict[str, Any], required: list[str]) -> dict[str, Any]:
    return {
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": False,
    }


DEFINITIONS: dict[str, Any] = {
    "Quantity": {"type": ["number", "string"], "pattern": f"^{NUMBER}$"},
    "Unused": {"type": ["number", "string"], "pattern": f"^(open|reference|{NUMBER})$"},
    "Steps": {
        "type": "array",
        "items": {
            "oneOf": [
                record({"pin": {"type": "string"}}, ["pin"]),
                record({"fork": reference("Steps")}, ["fork"]),
                record(dict.fromkeys(shapes.SECTION_KEYS, reference("Quantity")), [])
                | {"minProperties": 1},
            ]
        },
    },
}


def schema_of(kind: Any) -> dict[str, Any]:
    origin: object = get_origin(kind)
    arguments = get_args(kind)
    if origin in (Union, UnionType):
        return schema_of(next(each for each in arguments if each is not NoneType))
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin is list:
        return {"type": "array", "items": schema_of(arguments[0])}
    if origin is dict:
        return {"type": "object", "additionalProperties": schema_of(arguments[1])}
    if kind in (str, int):
        return {"type": "string"} if kind is str else {"const": shapes.VERSION}
    name = kind.__name__.removesuffix("Shape")
    if has(kind) and name not in DEFINITIONS:
        keys = [field for field in fields(kind) if field.init]
        required = [field.name for field in keys if field.default is NOTHING]
        DEFINITIONS[name] = record({field.name: schema_of(field.type) for field in keys}, required)
    return reference(name)


if __name__ == "__main__":
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "emdkit YAML"}
    print(json.dumps(head | schema_of(shapes.DocumentShape) | {"$defs": DEFINITIONS}, indent=1))
