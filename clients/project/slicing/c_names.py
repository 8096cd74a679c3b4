"""What a piece of C or C++ declares and what it uses, as tree-sitter parses it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from tree_sitter import Language, Node, Parser

from ledtwin.clients.project.slicing.c_pieces import Piece

WORD = re.compile(rb"\b[A-Za-z_]\w*")
# A member is parsed within a class.
_CLASS_OPENS, _CLASS_CLOSES = b"struct ledtwin_class{", b"};"
_NAMES = {"identifier", "type_identifier", "field_identifier", "namespace_identifier", "primitive_type"}
_TYPES = {"struct_specifier", "class_specifier", "union_specifier", "enum_specifier"}
_VARIABLES = {"declaration", "parameter_declaration", "optional_parameter_declaration", "for_range_loop"}
_SCOPES = {"compound_statement", "lambda_expression", "for_statement", "for_range_loop", "parameter_list"}
_INDIRECT = ("pointer_declarator", "reference_declarator")
# The name of every destructor, besides its own.
ANY_DESTRUCTOR = "~"
_LIKELY_NAME = re.compile(rb"(\w+)\s*[(=\[;]")


@cache
def _parser(is_cpp: bool) -> Parser:
    if is_cpp:
        import tree_sitter_cpp

        return Parser(Language(tree_sitter_cpp.language()))
    import tree_sitter_c

    return Parser(Language(tree_sitter_c.language()))


def text(node: Node) -> str:
    return (node.text or b"").decode(errors="replace")


def walk(node: Node) -> Iterator[Node]:
    """In the order of the text, and with no recursion, since a chain of `else if` can be deep."""
    stack = [node]
    while stack:
        yield (node := stack.pop())
        stack += reversed(node.named_children)


def parse(code: bytes, piece: Piece, is_cpp: bool, with_body: bool) -> tuple[Node, int]:
    """Its tree, and what to add to an offset in that tree to get the one in `code`, up to a body that is left out."""
    source = code[piece.start : piece.end]
    if piece.body and not with_body:
        source = code[piece.start : piece.body[0]] + code[piece.body[1] : piece.end]
    if not piece.owner:
        return _parser(is_cpp).parse(source).root_node, piece.start
    root = _parser(is_cpp).parse(_CLASS_OPENS + source + _CLASS_CLOSES).root_node
    inside = next((node for node in walk(root) if node.type == "field_declaration_list"), root)
    return inside, piece.start - len(_CLASS_OPENS)


@dataclass
class Declared:
    """`scopes` are the `a` and `Foo` of `void a::Foo::bar()`. `types` are those that it names outside its body."""

    names: set[str] = field(default_factory=set)
    scopes: list[str] = field(default_factory=list)
    types: set[str] = field(default_factory=set)
    parameters: set[str] = field(default_factory=set)  # a template's
    is_function: bool = False
    is_operator: bool = False
    is_field: bool = False
    is_alias: bool = False
    is_static: bool = False
    is_definition: bool = False  # of a function or a variable
    is_pointer: bool = False
    is_const: bool = False
    is_friend: bool = False

    @property
    def scope(self) -> str:
        return self.scopes[-1] if self.scopes else ""


def _inner(declarator: Node) -> Node | None:
    if declarator.type in ("qualified_identifier", "template_function", "template_type", "template_method"):
        return declarator.child_by_field_name("name")
    if declarator.type in ("reference_declarator", "parenthesized_declarator", "destructor_name"):
        return declarator.named_children[-1] if declarator.named_children else None
    return declarator.child_by_field_name("declarator")


def _chain(declarator: Node | None) -> list[Node]:
    """From the whole of `*Foo::bar(int)` in to `bar`."""
    chain = []
    while declarator:
        chain.append(declarator)
        declarator = None if declarator.type.startswith("operator") else _inner(declarator)
    return chain


def _is_function(chain: list[Node]) -> bool:
    """A pointer to a function is not one."""
    kinds = [node.type for node in chain if node.type.endswith("_declarator")]
    return kinds[-1:] == ["function_declarator"] or chain[-1].type == "operator_cast"


def _scope_name(scope: Node | None) -> str:
    return text(_chain(scope)[-1]) if scope else ""


def _note_declarator(declarator: Node, found: Declared) -> None:
    chain = _chain(declarator)
    found.is_function |= _is_function(chain)
    found.is_pointer |= any(node.type in _INDIRECT for node in chain)
    for node in chain:
        if node.type == "qualified_identifier":
            found.scopes.append(_scope_name(node.child_by_field_name("scope")))
    if chain[-1].type.startswith("operator"):
        found.is_operator = True
    elif any(node.type == "destructor_name" for node in chain):
        found.names |= {ANY_DESTRUCTOR, f"~{text(chain[-1])}"}
    elif chain[-1].type in _NAMES:
        found.names.add(text(chain[-1]))


def _storage(declaration: Node) -> set[str]:
    return {text(child) for child in declaration.children if child.type == "storage_class_specifier"}


def _is_const(declaration: Node) -> bool:
    qualifiers = (child for child in declaration.children if child.type == "type_qualifier")
    return any(text(each) in ("const", "constexpr") for each in qualifiers)


def _note_declaration(node: Node, found: Declared) -> None:
    declarators = node.children_by_field_name("declarator")
    for declarator in declarators:
        _note_declarator(declarator, found)
    storage = _storage(node)
    found.is_static |= "static" in storage
    found.is_const |= _is_const(node)
    is_variable = node.type == "declaration" and not found.is_function
    has_value = any(each.type == "init_declarator" for each in declarators)
    found.is_definition |= node.type == "function_definition" or (
        is_variable and (has_value or "extern" not in storage)
    )
    found.is_field |= node.type == "field_declaration" and not found.is_function and "static" not in storage
    kind = node if node.type in _TYPES else node.child_by_field_name("type")
    is_tagged = bool(kind and kind.type in _TYPES)  # `struct tag` declares its tag, if nothing has yet
    found.is_alias |= node.type in ("type_definition", "alias_declaration") and not is_tagged
    if kind and kind.type in _TYPES:
        body, name = kind.child_by_field_name("body"), kind.child_by_field_name("name")
        if name and (body or not declarators):
            _note_declarator(name, found)
            found.is_field &= bool(declarators)
        if body and kind.type == "enum_specifier":
            found.names |= {
                text(each.children[0]) for each in body.named_children if each.type == "enumerator"
            }
            found.is_field &= bool(declarators)
    elif node.type in ("alias_declaration", "namespace_alias_definition", "concept_definition"):
        found.names.add(_scope_name(node.child_by_field_name("name")))
    elif node.type == "using_declaration" and node.children[1].type != "namespace":
        found.names.add(_scope_name(node.named_children[-1]))


def declared(code: bytes, piece: Piece, is_cpp: bool) -> Declared:
    root, _ = parse(code, piece, is_cpp, with_body=piece.kind == "enum")
    found = Declared()
    nodes = root.named_children
    for node in nodes:  # the list grows
        if node.type in ("template_declaration", "linkage_specification", "friend_declaration", "ERROR"):
            found.is_friend |= node.type == "friend_declaration"
            nodes += node.named_children
        elif node.type == "template_parameter_list":
            found.parameters |= {text(each) for each in walk(node) if each.type in _NAMES}
        else:
            _note_declaration(node, found)
    named = (node for node in walk(root) if node.type in ("type_identifier", "namespace_identifier"))
    found.types = {text(node) for node in named} - found.parameters - found.names - {"ledtwin_class"}
    head = code[slice(*piece.head)]
    if root.has_error and (likely := _LIKELY_NAME.search(head)):  # such as `void UNKNOWN_ATTRIBUTE f(void)`
        found.names.add(likely[1].decode())
    return found


@dataclass
class Used:
    """`names` stand alone, and `qualified` are pairs such as `std::min`. `dotted` are pairs such as `Serial.begin`,
    of an object that is not local. `members` follow any other dot or arrow, or are the constructors and destructors
    that it needs. `calls` are the names that it calls."""

    names: set[str] = field(default_factory=set)
    qualified: set[tuple[str, str]] = field(default_factory=set)
    dotted: set[tuple[str, str]] = field(default_factory=set)
    members: set[str] = field(default_factory=set)
    calls: set[str] = field(default_factory=set)


def _special_members(name: Node) -> set[str]:
    """Those that this mention of a class needs. A pointer needs none, and an object that lasts needs no destructor."""
    whole = name
    while whole.parent and whole.parent.type in ("qualified_identifier", "template_type", *_TYPES):
        whole = whole.parent
    holder = whole.parent or whole
    declarators = holder.children_by_field_name("declarator")
    # A constant reference may be to a new object.
    indirect = ("pointer_declarator",) if _is_const(holder) else _INDIRECT
    if not declarators and whole.type in _TYPES:
        return set()
    if declarators and all(
        any(node.type.endswith(indirect) for node in _chain(each)) for each in declarators
    ):
        return set()
    if holder.type == "type_descriptor":  # a smart pointer may hold any class that is made from this one
        return {text(name), ANY_DESTRUCTOR}
    is_global = bool(holder.parent and holder.parent.type == "translation_unit")
    is_variable = holder.type == "declaration" and not any(_is_function(_chain(each)) for each in declarators)
    lasts = holder.type == "new_expression" or (is_variable and (is_global or "static" in _storage(holder)))
    return {text(name)} if lasts else {text(name), f"~{text(name)}"}


def _new_locals(node: Node) -> set[str]:
    """A local `extern` or a prototype names something outside."""
    if "extern" in _storage(node):
        return set()
    chains = map(_chain, node.children_by_field_name("declarator"))
    return {text(chain[-1]) for chain in chains if node.type != "declaration" or not _is_function(chain)}


def used(root: Node) -> Used:
    """A local variable hides what has its name outside."""
    found = Used()
    stack: list[tuple[Node, set[str] | None]] = [(root, None)]
    while stack:
        node, hidden = stack.pop()
        kind, children = node.type, node.named_children
        # A function's parameters last into its body.
        is_head = kind == "parameter_list" and hidden is not None
        if kind == "function_definition" or (kind in _SCOPES and not is_head):
            hidden = set(hidden or ())
        if kind in _VARIABLES and hidden is not None:
            hidden |= _new_locals(node)
        if kind == "for_range_loop":
            found.members |= {"begin", "end"}
        elif kind == "call_expression":
            found.calls.add(text(_chain(children[0])[-1]))
        elif kind == "delete_expression" or (kind == "destructor_name" and _object_before(node)):
            found.members.add(ANY_DESTRUCTOR)
        elif kind == "field_initializer":
            # `: level(0)` is no use of a field, but `: Base(0)` is one of a class.
            found.calls.add(text(_chain(children[0])[-1]))
            children = children[1:] if children[0].type == "field_identifier" else children
        elif kind == "field_designator":  # nor is `{.screen = NULL}`
            children = []
        elif kind == "ERROR":
            words = {word.decode() for word in WORD.findall(node.text or b"")}
            found.names |= words
            found.members |= words
        elif kind == "field_identifier":
            owner = _object_before(node)
            if owner and owner.type == "identifier" and text(owner) not in (hidden or ()):
                found.dotted.add((text(owner), text(node)))
            else:
                found.members.add(text(node))
        elif kind in _NAMES:
            if (scope := _qualifier(node)) is not None:
                found.qualified.add((scope, text(node)))
            elif not (hidden and kind == "identifier" and text(node) in hidden):
                found.names.add(text(node))
            if kind == "type_identifier":
                found.members |= _special_members(node)
        stack += ((child, hidden) for child in reversed(children))
    return found


def _object_before(member: Node) -> Node | None:
    parent = member.parent
    return parent.child_by_field_name("argument") if parent and parent.type == "field_expression" else None


def _qualifier(name: Node) -> str | None:
    """The `a` of `a::name`, `a::name<int>` and `a::name::b`. That of `::name` is empty."""
    node = name
    while (parent := node.parent) and parent.type in (
        "qualified_identifier",
        "template_function",
        "template_type",
    ):
        if parent.type == "qualified_identifier" and parent.child_by_field_name("name") == node:
            return _scope_name(parent.child_by_field_name("scope"))
        node = parent
    return None


def initializers(root: Node) -> Iterator[tuple[str, int, int]]:
    """Each field that a constructor initializes, with the start and the end of what lies between its brackets."""
    for node in walk(root):
        if node.type == "field_initializer" and len(node.named_children) == 2:
            name, values = node.named_children
            yield text(name), values.start_byte + 1, values.end_byte - 1
