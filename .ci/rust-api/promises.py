"""What a library promises to the programs that use it.

A promise has a subject, a claim about it, and demands that a program must meet to rely on it: the
bounds of a function, the fields of a struct's literal, the arms of a match, the required items of a
trait. A later commit keeps the promise if it makes the same claim and demands no more.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

from library import Item, Json, Library, namespace, tagged
from syntax import Syntax, written

SPELT_OUT = "can be spelt out"
MATCHED = "can be matched without a wildcard"
# The compiler has further auto traits, which no program can name.
AUTO_TRAITS = ("Send", "Sync", "Unpin", "UnwindSafe", "RefUnwindSafe")
# Rustdoc leaves a private type out, and no program can have a value of one.
PRIVATE_TYPE = re.compile(r"(?<![\w':])_(?![\w:])")


class Promises:
    def __init__(self, library: Library, released: "Promises | None" = None) -> None:
        self.library = library
        self.claims: dict[str, dict[str, list[set[str]]]] = defaultdict(lambda: defaultdict(list))
        self.names: dict[Item, str] = {}
        self.name_at: dict[tuple[str, str], str] = {}
        self.name_exports(released.name_at if released else {})
        self.undescribed = list(self.names)
        while self.undescribed:
            self.describe(self.undescribed.pop())
        for impl in library.impls():
            if impl.body["trait"] and not impl.body["blanket_impl"] and not impl.is_hidden:
                self.trait_impl(impl)

    def name_exports(self, released: dict[tuple[str, str], str]) -> None:
        """Names each item by one public path. One that a released path leads to keeps its released name."""

        def preference(export: tuple[str, Item | str]) -> tuple[bool, bool, int, str]:
            path, item = export
            at_home = isinstance(item, Item) and path.split("::")[0] == item.crate
            return (path, namespace(item)) not in released, not at_home, path.count("::"), path

        taken: set[tuple[str, str]] = set()
        for path, item in sorted(self.library.exports, key=preference):
            key = path, namespace(item)
            if isinstance(item, str):
                self.add(path, f"is {item}")
            elif item.kind == "module":
                self.add(path, "is a module")
            else:
                # Where a released item has become two, only the first keeps the name.
                name = released[key] if key in released and (released[key], key[1]) not in taken else path
                self.name_at[key] = self.names.setdefault(item, name)
                taken.add((self.names[item], key[1]))
                self.add(path, f"is the {item.kind.replace('_', ' ')} {self.names[item]}")

    def name_of(self, item: Item) -> str:
        """A type without a public path can still be used by whoever is handed one."""
        if item not in self.names:
            self.names[item] = f"{item.crate}::_::{item.name}"
            self.undescribed.append(item)
        return self.names[item]

    def add(self, subject: str, claim: str, demands: Iterable[str] = ()) -> None:
        self.claims[subject][claim].append(set(demands))

    def documented(self, owner: Item, ids: list[int | None]) -> list[Item]:
        return [part for part in self.library.parts(owner, ids) if not part.is_hidden]

    def describe(self, item: Item) -> None:
        name, syntax = self.names[item], Syntax(self.library, item.crate, self.name_of)
        if item.is_hidden:
            return
        if item.kind in ("function", "constant", "static"):
            self.member(name, item, syntax)
        if item.kind not in ("struct", "union", "enum", "trait", "type_alias"):
            return
        generics = item.body["generics"]
        syntax = syntax.within(generics["params"])
        self.add(name, f"has the parameters {syntax.declared(generics) or '<>'}", syntax.demands(generics))
        for each in written(generics["params"]):
            if default := tagged(each["kind"])[1].get("default"):
                value = default if isinstance(default, str) else syntax.type(default)
                self.add(name, f"has the default {syntax.parameter(each['name'])} = {value}")
        if item.kind == "trait":
            self.trait(name, item, syntax)
        elif item.kind == "type_alias":
            self.add(name, f"stands for {syntax.type(item.body['type'])}")
        else:
            syntax = syntax.with_self(name + syntax.declared(generics))
            (self.variants if item.kind == "enum" else self.fields)(name, item, syntax)
            for impl in self.documented(item, item.body["impls"]):
                if impl.body["trait"] is None:
                    self.inherent_impl(impl)

    def fields(self, name: str, item: Item, syntax: Syntax) -> None:
        """Of a struct, a union or a variant."""
        _, body = tagged(item.body.get("kind", {"union": item.body}))
        ids = body["fields"] if isinstance(body, dict) else body or []
        fields = self.documented(item, ids)
        for each in fields:
            self.add(f"{name}.{each.name}", f"has the type {syntax.type(each.body)}")
        has_private = len(fields) < len(ids) or (isinstance(body, dict) and body["has_stripped_fields"])
        if item.is_exhaustive and not has_private:
            form = "{..}" if isinstance(body, dict) else "(..)" if isinstance(body, list) else "a bare name"
            self.add(name, f"{SPELT_OUT}, as {form}", (f"the field {each.name}" for each in fields))

    def variants(self, name: str, item: Item, syntax: Syntax) -> None:
        variants = self.library.parts(item, item.body["variants"])
        can_be_cast = all(each.body["kind"] == "plain" for each in variants)
        number = -1
        for each in variants:
            number = int(each.body["discriminant"]["value"]) if each.body["discriminant"] else number + 1
            if not each.is_hidden:
                self.add(f"{name}::{each.name}", "is a variant")
                self.fields(f"{name}::{each.name}", each, syntax)
                if can_be_cast:
                    self.add(f"{name}::{each.name}", f"is {number} as a number")
        if item.is_exhaustive:
            self.add(name, MATCHED, (f"the variant {each.name}" for each in variants))

    def trait(self, name: str, item: Item, syntax: Syntax) -> None:
        parts = self.library.parts(item, item.body["items"])
        required = [f"the item {part.name}" for part in parts if not is_provided(part)]
        self.add(name, "can be implemented", required + ["unsafe"] * item.body["is_unsafe"])
        self.add(name, f"has the supertraits [{syntax.bounds(item.body['bounds'])}]")
        if item.body["is_dyn_compatible"]:
            self.add(name, "can be used with dyn")
        for part in parts:
            if not part.is_hidden:
                # Callers rely on a bound being no tighter, and implementers on its being no looser.
                claim, demands = declaration(part, syntax)
                self.add(f"{name}::{part.name}", claim + "".join(f", with {each}" for each in sorted(demands)))

    def inherent_impl(self, impl: Item) -> None:
        syntax = Syntax(self.library, impl.crate, self.name_of).within(impl.body["generics"]["params"])
        self_type = syntax.type(impl.body["for"])
        demands = syntax.demands(impl.body["generics"])
        for part in self.documented(impl, impl.body["items"]):
            self.member(f"{self_type}::{part.name}", part, syntax.with_self(self_type), demands)

    def member(self, name: str, item: Item, syntax: Syntax, outer_demands: Iterable[str] = ()) -> None:
        claim, demands = declaration(item, syntax)
        self.add(name, claim, demands.union(outer_demands))
        if item.kind == "function" and item.body["header"]["is_const"]:
            self.add(name, "can be called in a constant")

    def trait_impl(self, impl: Item) -> None:
        body, unnamed = impl.body, []

        def name_of(item: Item) -> str:
            if item not in self.names or item.is_hidden:
                unnamed.append(item)
            return self.names.get(item, item.name)

        syntax = Syntax(self.library, impl.crate, name_of).within(body["generics"]["params"])
        subject = syntax.type(body["for"])
        syntax = syntax.with_self(subject)
        trait = syntax.path(body["trait"])
        if PRIVATE_TYPE.search(subject):
            return
        if unnamed or body["is_negative"] or (body["is_synthetic"] and trait.split("::")[-1] not in AUTO_TRAITS):
            return
        self.add(subject, f"implements {trait}", syntax.demands(body["generics"]))
        for part in self.documented(impl, body["items"]):
            if part.kind == "assoc_type":
                self.add(f"<{subject} as {trait}>::{part.name}", f"is {syntax.type(part.body['type'])}")


def is_provided(part: Item) -> bool:
    return bool(part.body[{"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[part.kind]])


def declaration(item: Item, syntax: Syntax) -> tuple[str, set[str]]:
    """What a function, a constant or an associated type is, and its bounds."""
    if item.kind not in ("function", "assoc_type"):
        return f"has the type {'mut ' * item.body.get('is_mutable', False)}{syntax.type(item.body['type'])}", set()
    generics: Json = item.body["generics"]
    syntax = syntax.within(generics["params"])
    what = syntax.signature(item.body) if item.kind == "function" else f"type: {syntax.bounds(item.body['bounds'])}"
    return f"is {syntax.declared(generics)}{what}", syntax.demands(generics)
