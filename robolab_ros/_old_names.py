"""An import hook that makes the old names in `renamed.py` work, so that no other file has to know them."""

import importlib
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from robolab_ros.renamed import KEYWORDS, MEMBERS, MODULES, NAMES, warn_renamed

_ROOT = "robolab_ros."
_WITH_OLD_NAMES = {key.partition(":")[0] for table in (NAMES, MEMBERS, KEYWORDS) for key in table}


def install() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        module = name.removeprefix(_ROOT) if name.startswith(_ROOT) else ""
        if module in MODULES:
            return ModuleSpec(name, _MovedModuleLoader())  # type: ignore[arg-type]
        spec = PathFinder.find_spec(name, path) if module in _WITH_OLD_NAMES else None
        if spec and spec.origin and type(spec.loader) is SourceFileLoader:
            spec.loader = _OldNamesLoader(name, spec.origin)
        return spec


class _MovedModuleLoader:
    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = _ROOT + MODULES[module.__name__.removeprefix(_ROOT)]
        warn_renamed(module.__name__, new)
        sys.modules[module.__name__] = importlib.import_module(new)  # the import gives what is left here


class _OldNamesLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        if names := dict(_rows(NAMES, module)):
            vars(module)["__getattr__"] = _old_names(module, names)
        for name, new in _rows(MEMBERS, module):
            owner, old = name.split(".")
            _alias_member(getattr(module, owner), old, new)
        for name, keywords in _rows(KEYWORDS, module):
            owner, method = name.split(".")
            _alias_keywords(getattr(module, owner), method, keywords)


def _rows(table: Mapping[str, Any], module: ModuleType) -> Iterator[tuple[str, Any]]:
    prefix = module.__name__.removeprefix(_ROOT) + ":"
    return ((key.removeprefix(prefix), new) for key, new in table.items() if key.startswith(prefix))


def _resolve(module: str, name: str) -> tuple[str, Any]:
    """The full name, and the thing itself. A name with a colon is in another module."""
    elsewhere, _, name = name.rpartition(":")
    module = _ROOT + elsewhere if elsewhere else module
    return f"{module}.{name}", getattr(importlib.import_module(module), name)


def _old_names(module: ModuleType, names: Mapping[str, str]) -> Callable[[str], Any]:
    exported = vars(module).get("__getattr__")  # a package's names that are imported on use

    def look_up(name: str) -> Any:
        if name not in names and exported:
            return exported(name)
        if name not in names:
            raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")
        new, thing = _resolve(module.__name__, names[name])
        warn_renamed(name, new)
        return thing

    return look_up


def _alias_member(owner: Any, old: str, new: str) -> None:
    names = f"{owner.__name__}.{old}", f"{owner.__name__}.{new}"

    def call(self: Any, *arguments: Any, **keywords: Any) -> Any:
        if ":" in new:  # it has become a function, whose first argument is the instance
            name, function = _resolve("", new)
            warn_renamed(names[0], name)
            return function(self, *arguments, **keywords)
        warn_renamed(*names)
        # Not through the instance: an override of the old name may be calling `super()`.
        return getattr(owner, new)(self, *arguments, **keywords)

    def read(self: Any) -> Any:
        warn_renamed(*names)
        return getattr(self, new)

    def write(self: Any, value: Any) -> None:
        warn_renamed(*names)
        setattr(self, new, value)

    def adopt_override(subclass: type) -> None:
        if old in vars(subclass) and new not in vars(subclass):
            warn_renamed(*names, stacklevel=4)
            setattr(subclass, new, vars(subclass)[old])
            if not is_method:
                delattr(subclass, old)

    is_method = ":" in new or inspect.isfunction(getattr(owner, new, None))
    setattr(owner, old, call if is_method else property(read, write))
    if ":" not in new:
        _on_subclass(owner, adopt_override)


def _on_subclass(owner: Any, action: Callable[[type], None]) -> None:
    earlier = vars(owner).get("__init_subclass__")

    def hook(subclass: type[Any], /, **keywords: Any) -> None:
        (earlier.__get__(None, subclass) if earlier else super(owner, subclass).__init_subclass__)(**keywords)
        action(subclass)

    owner.__init_subclass__ = classmethod(hook)


def _alias_keywords(owner: Any, method: str, renamed: Mapping[str, str]) -> None:
    function = getattr(owner, method)

    def call(*arguments: Any, **keywords: Any) -> Any:
        for old in renamed.keys() & keywords.keys():
            warn_renamed(f"the argument {old} of {owner.__name__}", renamed[old])
            keywords[renamed[old]] = keywords.pop(old)
        return function(*arguments, **keywords)

    call.__doc__ = f"{method}{inspect.signature(function)}"
    setattr(owner, method, staticmethod(call) if method == "__new__" else call)
