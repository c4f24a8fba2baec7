"""Usage: compare.py RELEASED TODAY, two folders of rustdoc's JSON. Prints each fault, and fails if there is one."""

import sys
from collections.abc import Iterator
from pathlib import Path

from library import Library
from promises import MATCHED, SPELT_OUT, Promises


def breaks(released: Promises, today: Promises) -> Iterator[str]:
    for subject, claims in sorted(released.claims.items()):
        if subject not in today.claims and not all(claim.startswith("implements") for claim in claims):
            yield f"{subject}: removed, moved or hidden"
            continue
        now = today.claims.get(subject, {})
        for claim, alternatives in claims.items():
            if claim not in now:
                instead = [other for other in now if other not in claims and other.split()[0] == claim.split()[0]]
                yield f"{subject}: no longer true that it {claim}" + "".join(f"\n    now it {each}" for each in instead)
                continue
            for demands in alternatives:
                if added := min((each - demands for each in now[claim]), key=len):
                    yield f"{subject}: {claim}, but now needs {', '.join(sorted(added))}"


def unable_to_grow(released: Promises, today: Promises) -> Iterator[str]:
    """New structs and enums to which nothing could be added after their release."""
    public = set(today.name_at.values())
    for item, name in today.names.items():
        if item.kind in ("struct", "enum") and name in public and name not in released.claims:
            for claim in today.claims[name]:
                if claim.startswith((SPELT_OUT, MATCHED)):
                    yield f"{name}: is new and {claim}; make it #[non_exhaustive], #[doc(hidden)] or private"


def faults(released: Promises, today: Promises) -> list[str]:
    return [*breaks(released, today), *unable_to_grow(released, today)]


def main(released_folder: str, today_folder: str) -> int:
    released = Promises(Library(sorted(Path(released_folder).glob("*.json"))))
    today = Promises(Library(sorted(Path(today_folder).glob("*.json"))), released)
    found = faults(released, today)
    for fault in found:
        print(fault)
    count = sum(map(len, released.claims.values()))
    print(f"Released crates: {len(released.library.crates)}, promises: {count}, faults: {len(found)}")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
