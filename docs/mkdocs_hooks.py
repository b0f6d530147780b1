"""MkDocs hooks: lay the site out like the repository, and check that the API reference is complete.

With the repository's layout, a relative link works unchanged in a clone and in the site, even if it leaves docs/.
The build is strict, so each warning here fails it.
"""

import os
import re
from pathlib import Path

import griffe
from mkdocs.plugins import event_priority, get_plugin_logger
from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).resolve().parents[1]
LINK_TARGET = re.compile(r"\]\(([^)#\s]+)")
API_HEADING = re.compile(r'<h\d id="(standfast\.[\w.]+)"')

log = get_plugin_logger("standfast")


def on_config(config):
    """Ends the navigation with the pages on methods, of which an index comes first."""
    pages = sorted(ROOT.glob("docs/methods/*.md"), key=lambda page: (page.stem not in ("README", "index"), page))
    config.nav.append({"Methods": [page.relative_to(ROOT).as_posix() for page in pages]})


@event_priority(100)
def on_files(files, config):
    """Replaces the contents of docs/ by the README, the pages, and every file of the repository that they link to."""
    site = Files(file for file in files if file.src_dir != config.docs_dir)  # the theme's files
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    for path in with_linked_files(pages):
        inclusion = InclusionLevel.INCLUDED if path in pages else InclusionLevel.NOT_IN_NAV
        name = path.relative_to(ROOT).as_posix()
        site.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls, inclusion=inclusion))
    return site


def with_linked_files(pages):
    """A target that does not exist is left out, and MkDocs then reports the link to it."""
    found = list(pages)
    for path in found:  # grows during the loop
        if path.suffix == ".md":
            for link in LINK_TARGET.findall(path.read_text(encoding="utf-8")):
                target = Path(os.path.normpath(path.parent / link))
                if target.is_relative_to(ROOT) and target.is_file() and target not in found:
                    found.append(target)
    return found


def on_env(env, config, files):
    """Once the pages are rendered, warns of each public name that has no docstring or no heading in them."""
    headings = {name for file in files.documentation_pages() for name in API_HEADING.findall(file.page.content)}
    package = griffe.load("standfast", search_paths=[ROOT / "python"], allow_inspection=False)
    public = dict(public_objects(package, "standfast"))
    # An inherited method needs a heading under only one of the classes that have it.
    shown = {definition.canonical_path for name, definition in public.items() if name in headings}
    for name, definition in public.items():
        if not (definition.docstring and definition.docstring.value):
            log.warning(f"{name} is public and has no docstring")
        elif definition.canonical_path not in shown:
            log.warning(f"{name} is public and is missing from the API reference in docs/api/")


def public_objects(parent, path):
    """The names in a module's `__all__`, or a class's public methods and properties, and so on within each."""
    if parent.is_module:
        members = {name: parent[name] for name in map(str, parent.exports) if name != "__version__"}
    elif parent.is_class:
        members = {
            name: member
            for name, member in parent.all_members.items()
            if not name.startswith("_") and (member.is_function or "property" in member.labels)
        }
    else:
        return
    for name, member in members.items():
        yield f"{path}.{name}", member
        yield from public_objects(member, f"{path}.{name}")
