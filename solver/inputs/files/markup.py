"""Safe parsing of XML, JSON and YAML: no entity expansion and no external references."""

import json
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from kazashio.errors import InputError

MAX_YAML_BYTES = 2 * 2**20
MAX_YAML_DEPTH = 50
INCOMPLETE_REMEDY = "Give the complete, unmodified file."


def parse_xml(path: Path, text: str) -> ElementTree.Element:
    """The root, with the namespaces taken off every tag."""
    if "<!ENTITY" in text:
        cause = "the XML declares entities, which are never expanded"
        raise InputError(path, None, cause, "Save it without its DOCTYPE.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(path, None, f"it is not valid XML ({error})", INCOMPLETE_REMEDY) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def parse_json(path: Path, text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            path, None, f"it is not valid JSON ({str(error)[:80]})", INCOMPLETE_REMEDY
        ) from None


def parse_yaml(path: Path, text: str) -> Any:
    """Every scalar stays text, and tags such as !include are not followed."""
    import yaml

    if len(text) > MAX_YAML_BYTES or "[" * MAX_YAML_DEPTH in text or "{" * MAX_YAML_DEPTH in text:
        cause = (
            f"it is larger than {MAX_YAML_BYTES // 2**20} MB or nested over {MAX_YAML_DEPTH} deep"
        )
        raise InputError(path, None, cause, "Keep only what is needed, or give a table.")
    try:
        return yaml.load(text.replace("\xa0", " "), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"it is not valid YAML ({getattr(error, 'problem', None) or str(error)[:80]})"
        raise InputError(
            path, f"line {mark.line + 1}" if mark else None, cause, INCOMPLETE_REMEDY
        ) from None
