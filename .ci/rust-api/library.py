"""The crates of one commit, as rustdoc's JSON gives them, and the paths by which a user names items."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Json = Any


def tagged(value: Json) -> tuple[str, Json]:
    """A value of one of rustdoc's enums, as its variant and what that holds."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


@dataclass(frozen=True)
class Item:
    crate: str
    id: int
    json: Json = field(compare=False)

    @property
    def name(self) -> str:
        return str(self.json["name"])

    @property
    def kind(self) -> str:
        return tagged(self.json["inner"])[0]

    @property
    def body(self) -> Json:
        return tagged(self.json["inner"])[1]

    @property
    def is_hidden(self) -> bool:
        return {"other": "#[doc(hidden)]"} in self.json["attrs"] or "#[doc(hidden)]" in self.json["attrs"]

    @property
    def is_exhaustive(self) -> bool:
        return "non_exhaustive" not in self.json["attrs"] and "#[non_exhaustive]" not in self.json["attrs"]


class Library:
    def __init__(self, files: list[Path]) -> None:
        self.crates = {file.stem: json.loads(file.read_text()) for file in files}
        self.defined_at = {
            (summary["kind"], *summary["path"]): (crate, int(id))
            for crate, content in self.crates.items()
            for id, summary in content["paths"].items()
            if summary["crate_id"] == 0
        }
        # Every documented path. An item of someone else's crate is given by its own path.
        self.exports: list[tuple[str, Item | str]] = []
        for crate, content in self.crates.items():
            self.export(crate, self.find(crate, content["root"]), ())

    def find(self, crate: str, id: int) -> Item | str:
        """The item that `crate` calls `id`, whichever of our crates defines it."""
        summary = self.crates[crate]["paths"].get(str(id), {"kind": "", "path": ["_"]})
        crate, id = self.defined_at.get((summary["kind"], *summary["path"]), (crate, id))
        found = self.crates[crate]["index"].get(str(id))
        return Item(crate, id, found) if found and found["crate_id"] == 0 else "::".join(summary["path"])

    def parts(self, owner: Item, ids: list[int | None]) -> list[Item]:
        index = self.crates[owner.crate]["index"]
        return [Item(owner.crate, id, index[str(id)]) for id in ids if id is not None and str(id) in index]

    def impls(self) -> Iterator[Item]:
        for crate, content in self.crates.items():
            for found in content["index"].values():
                if found["crate_id"] == 0 and "impl" in found["inner"]:
                    yield Item(crate, found["id"], found)

    def export(self, path: str, item: Item | str, parents: tuple[Item, ...]) -> None:
        if isinstance(item, Item) and item.is_hidden:
            return
        self.exports.append((path, item))
        if isinstance(item, Item) and item.kind == "module" and item not in parents:
            for name, member in self.members(item, ()):
                self.export(f"{path}::{name}", member, (*parents, item))

    def members(self, scope: Item, globbed: tuple[Item, ...]) -> list[tuple[str, Item | str]]:
        """The names in a module or an enum."""
        named: list[tuple[str, Item | str]] = []
        through_globs = []
        for part in self.parts(scope, scope.body["variants" if scope.kind == "enum" else "items"]):
            if part.is_hidden or part.kind == "impl":
                continue
            if part.kind != "use":
                if part.json["visibility"] in ("public", "default"):
                    named.append((part.name, part))
                continue
            target = part.body["source"] if part.body["id"] is None else self.find(part.crate, part.body["id"])
            if not part.body["is_glob"]:
                named.append((part.body["name"], target))
            elif isinstance(target, str):
                named.append(("*", target))
            elif target not in globbed:
                through_globs += self.members(target, (*globbed, scope))
        shadowing = {(name, namespace(item)) for name, item in named}
        return named + [(name, item) for name, item in through_globs if (name, namespace(item)) not in shadowing]


def namespace(item: Item | str) -> str:
    """A function, a macro and a type may all have the same name."""
    kind = item.kind if isinstance(item, Item) else ""
    return "value" if kind in ("function", "constant", "static") else "macro" if "macro" in kind else "type"
