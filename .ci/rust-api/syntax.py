"""Writes rustdoc's types and bounds as text that is equal where they mean the same."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from library import Item, Json, Library, tagged


@dataclass(frozen=True)
class Syntax:
    library: Library
    crate: str
    name_of: Callable[[Item], str]
    # Parameters are numbered, so that renaming one changes nothing.
    parameters: dict[str, str] = field(default_factory=dict)

    def within(self, parameters: Json) -> "Syntax":
        numbered = dict(self.parameters)
        for parameter in written(parameters):
            prefix = "'l" if "lifetime" in parameter["kind"] else "T"
            numbered[parameter["name"]] = f"{prefix}{len(numbered)}"
        return replace(self, parameters=numbered)

    def with_self(self, self_type: str) -> "Syntax":
        return replace(self, parameters={**self.parameters, "Self": self_type})

    def parameter(self, name: str) -> str:
        return self.parameters.get(name, name)

    def declared(self, generics: Json) -> str:
        return enclosed([self.parameter(each["name"]) for each in written(generics["params"])])

    def demands(self, generics: Json) -> set[str]:
        """Each bound on its own, whether it stands beside its parameter or after `where`."""
        found = set()
        bounded = []
        for each in written(generics["params"]):
            name, (kind, body) = self.parameter(each["name"]), tagged(each["kind"])
            if kind == "type":
                found.add(f"{name}: Sized")
                bounded += [f"{name}: {self.bound(bound)}" for bound in body["bounds"]]
            elif kind == "lifetime":
                found |= {f"{name}: {self.parameter(other)}" for other in body["outlives"]}
            else:
                found.add(f"const {name}: {self.type(body['type'])}")
        for kind, body in map(tagged, generics["where_predicates"]):
            if kind == "bound_predicate":
                inner = self.within(body["generic_params"])
                bounded += [f"{inner.type(body['type'])}: {inner.bound(bound)}" for bound in body["bounds"]]
            elif kind == "lifetime_predicate":
                found |= {f"{self.parameter(body['lifetime'])}: {self.parameter(o)}" for o in body["outlives"]}
            else:
                found.add(f"{self.type(body['lhs'])} = {self.argument(body['rhs'])}")
        found |= {bound.replace("core::marker::Sized", "Sized") for bound in bounded}
        lifted = {bound for bound in found if bound.endswith("?Sized")}
        return found - lifted - {bound.replace("?Sized", "Sized") for bound in lifted}

    def bounds(self, bounds: Json) -> str:
        return " + ".join(sorted(map(self.bound, bounds)))

    def bound(self, bound: Json) -> str:
        kind, body = tagged(bound)
        if kind == "trait_bound":
            lifted = "?" if body.get("modifier") == "maybe" else ""
            return lifted + self.within(body["generic_params"]).path(body["trait"])
        if kind == "outlives":
            return self.parameter(body)
        return "use" + enclosed([self.parameter(tagged(captured)[1]) for captured in body])

    def path(self, path: Json) -> str:
        item = self.library.find(self.crate, path["id"])
        if isinstance(item, str):
            return item + self.arguments(path["args"])
        if item.kind == "type_alias" and not item.body["generics"]["params"]:
            return replace(self, crate=item.crate).type(item.body["type"])
        return self.name_of(item) + self.arguments(path["args"])

    def arguments(self, arguments: Json) -> str:
        if arguments is None:
            return ""
        kind, body = tagged(arguments)
        if kind == "parenthesized":
            return self.call(body["inputs"], body["output"])
        given = [self.argument(each) for each in body["args"] if each != {"lifetime": "'_"}]
        return enclosed(given + sorted(map(self.constraint, body["constraints"])))

    def argument(self, argument: Json) -> str:
        kind, body = tagged(argument)
        if kind == "type":
            return self.type(body)
        return self.parameter(body if kind == "lifetime" else body["value"] or body["expr"])

    def constraint(self, constraint: Json) -> str:
        kind, body = tagged(constraint["binding"])
        value = f" = {self.argument(body)}" if kind == "equality" else f": {self.bounds(body)}"
        return f"{constraint['name']}{self.arguments(constraint['args'])}{value}"

    def call(self, inputs: Json, output: Json) -> str:
        return f"({', '.join(map(self.type, inputs))})" + (f" -> {self.type(output)}" if output else "")

    def signature(self, function: Json) -> str:
        header, inputs = function["header"], function["sig"]["inputs"]
        words = ["unsafe"] * header["is_unsafe"] + ["async"] * header["is_async"]
        words += [f"extern {tagged(header['abi'])[0]}"] * (header["abi"] != "Rust")
        words.append("method" if inputs and inputs[0][0] == "self" else "fn")
        return " ".join(words) + self.call([given for _, given in inputs], function["sig"]["output"])

    def type(self, given: Json) -> str:
        match tagged(given):
            case "resolved_path", path:
                return self.path(path)
            case "generic" | "primitive", name:
                return self.parameter(name)
            case "tuple", members:
                return f"({', '.join(map(self.type, members))}{',' * (len(members) == 1)})"
            case "slice", member:
                return f"[{self.type(member)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {self.parameter(array['len'])}]"
            case "borrowed_ref", to:
                lifetime = "" if to["lifetime"] in (None, "'_") else self.parameter(to["lifetime"]) + " "
                return f"&{lifetime}{'mut ' * to['is_mutable']}{self.type(to['type'])}"
            case "raw_pointer", to:
                return f"*{'mut' if to['is_mutable'] else 'const'} {self.type(to['type'])}"
            case "function_pointer", function:
                return self.within(function["generic_params"]).signature(function)
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", dynamic:
                lifetime_bounds = [{"outlives": dynamic["lifetime"]}] if dynamic["lifetime"] else []
                return "dyn " + self.bounds([{"trait_bound": each} for each in dynamic["traits"]] + lifetime_bounds)
            case "qualified_path", path:
                return f"{self.type(path['self_type'])}::{path['name']}{self.arguments(path['args'])}"
        raise ValueError(f"a type that this check cannot read yet: {given}")


def written(parameters: Json) -> list[Json]:
    """Without those that stand for an `impl Trait` argument."""
    return [each for each in parameters if not each["kind"].get("type", {}).get("is_synthetic")]


def enclosed(arguments: list[str]) -> str:
    return f"<{', '.join(arguments)}>" if arguments else ""
