"""The language server, through the client of pytest-lsp, which also checks each answer against the protocol."""

import sys

import pytest
import pytest_lsp
from lsprotocol import types
from pygls.exceptions import JsonRpcException

MODEL = """\
# The backbone.
network core {
  default links [mtbf = 2 years, mttr = 8 h]
  e1: Berlin -- Hamburg [km = 290]
  "😀" -- Berlin -- Bonn -- Hamburg
}
# In minutes a year.
define minutes(r) = (1 - r) * 1 year / 1 min
"""
STUDY = """\
load "model.nrl"
let r = reliability Berlin to Bonn given e1 down
print minutes(r), "for {r.method}"
links | where .from == "Berlin" and has(.km)
let t = sweep h in [1, 2] { let lost = unreliability all in core }
print t.lost
"""

pytestmark = pytest.mark.asyncio


class Editor:
    """Places are given by the text that follows them."""

    def __init__(self, client, folder):
        self.client, self.folder, self.texts, self.version = client, folder, {}, 0

    def uri(self, name):
        return (self.folder / name).as_uri()

    def text(self, name):
        return self.texts[name] if name in self.texts else (self.folder / name).read_text()

    async def write(self, name, text):
        """Returns the diagnostics."""
        self.version += 1
        uri, client = self.uri(name), self.client
        if name in self.texts:
            document = types.VersionedTextDocumentIdentifier(uri=uri, version=self.version)
            change = types.TextDocumentContentChangeWholeDocument(text=text)
            client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        else:
            item = types.TextDocumentItem(uri=uri, language_id="netrel", version=self.version, text=text)
            client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[name] = text
        # This answer comes only after the check.
        await self.fixes(name, 0)
        return list(client.diagnostics[uri])

    def at(self, name, mark):
        before = self.text(name)[: self.text(name).index(mark)].split("\n")
        position = types.Position(len(before) - 1, len(before[-1].encode("utf-16-le")) // 2)
        return {"text_document": types.TextDocumentIdentifier(self.uri(name)), "position": position}

    def edited(self, name, edits):
        lines = [line.encode("utf-16-le") for line in self.text(name).splitlines(keepends=True)]
        units = b"".join(lines)
        for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
            ends = (edit.range.start, edit.range.end)
            start, end = (sum(map(len, lines[: own.line])) + 2 * own.character for own in ends)
            units = units[:start] + edit.new_text.encode("utf-16-le") + units[end:]
        return units.decode("utf-16-le")

    async def fixes(self, name, line):
        place = types.Range(types.Position(line, 0), types.Position(line, 0))
        params = types.CodeActionParams(
            types.TextDocumentIdentifier(self.uri(name)), place, types.CodeActionContext([])
        )
        actions = await self.client.text_document_code_action_async(params)
        return [self.edited(name, action.edit.changes[self.uri(name)]) for action in actions or []]

    async def offers(self, text):
        await self.write("new.nrl", f'load "study.nrl"\n{text} # end')
        answer = await self.client.text_document_completion_async(
            types.CompletionParams(**self.at("new.nrl", " # end"))
        )
        return [item.label for item in answer.items]

    async def hover(self, name, mark):
        return (await self.client.text_document_hover_async(types.HoverParams(**self.at(name, mark)))).contents.value

    async def definition(self, name, mark):
        place = await self.client.text_document_definition_async(types.DefinitionParams(**self.at(name, mark)))
        return place.uri.rsplit("/")[-1], place.range.start.line, place.range.start.character

    async def rename(self, name, mark, new_name):
        edit = await self.client.text_document_rename_async(
            types.RenameParams(**self.at(name, mark), new_name=new_name)
        )
        return {(own := uri.rsplit("/")[-1]): self.edited(own, edits) for uri, edits in edit.changes.items()}


@pytest_lsp.fixture(config=pytest_lsp.ClientServerConfig(server_command=[sys.executable, "-m", "netrel", "lsp"]))
async def client(lsp_client: pytest_lsp.LanguageClient):
    await lsp_client.initialize_session(types.InitializeParams(pytest_lsp.client_capabilities("visual-studio-code")))
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def editor(client, tmp_path):
    folder = tmp_path / "my modèles"
    folder.mkdir()
    (folder / "model.nrl").write_text(MODEL)
    (folder / "study.nrl").write_text(STUDY)
    (folder / "sites.csv").write_text("from,to,p\nx,y,0.9\ny,z,0.9\n")
    return Editor(client, folder)


async def test_findings_follow_the_text_and_their_fixes_mend_it(editor):
    for wrong, right in [
        ('reliability "😀" to Hamburgh # far', 'reliability "😀" to Hamburg # far'),
        ("  importance all | head 3 # few", "  importance all | top 3 # few"),
        ("print (reliability all).unreliabilty", "print (reliability all).unreliability"),
        ("Bonn -- Hamburgh", "Bonn -- Hamburg"),
    ]:
        found = await editor.write("new.nrl", f'load "model.nrl"\n{wrong}\n')
        assert [own.range.start.line for own in found] == [1]
        assert await editor.fixes("new.nrl", 1) == [f'load "model.nrl"\n{right}\n']
        assert await editor.write("new.nrl", f'load "model.nrl"\n{right}\n') == []


async def test_an_unsaved_change_reaches_the_script_that_loads_it(editor):
    assert await editor.write("study.nrl", STUDY) == []
    await editor.write("model.nrl", MODEL.replace("Bonn", "Jena"))
    assert "`Bonn`" in (await editor.write("study.nrl", STUDY))[0].message


async def test_a_fragment_is_checked_where_it_is_loaded_and_a_data_file_at_its_load(editor):
    (editor.folder / "whole.nrl").write_text('load "model.nrl"\nload "part.nrl"\n')
    (editor.folder / "part.nrl").touch()
    assert await editor.write("part.nrl", "set e1 [km = 3]\n") == []
    (editor.folder / "sites.csv").write_text("from,to,p\nx,y,9\n")
    [found] = await editor.write("new.nrl", '\nload "sites.csv"\n')
    assert found.range.start == types.Position(1, 5) and found.message.startswith("sites.csv:2: `p` must")


async def test_nothing_is_run_or_written(editor):
    before = set(editor.folder.iterdir())
    dense = "for i in 1..60 { for j in 1..i - 1 { $i -- $j [p = 0.5] } }\n"
    assert await editor.write("new.nrl", dense + 'reliability all exact\nsave "x.nrl"; draw into "x.svg"') == []
    assert set(editor.folder.iterdir()) == before


async def test_an_endless_script_is_given_up(editor):
    text = "a -- b [p = 1]\nfor i in 1..10000000 { for j in 1..10000000 { let x = j } }"
    item = types.TextDocumentItem(uri=editor.uri("new.nrl"), language_id="netrel", version=1, text=text)
    editor.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    published = await editor.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    assert "only the first 3 s" in published.diagnostics[0].message


async def test_completion_works_in_half_typed_text(editor):
    for text, wanted in [
        ("reliability B", ["Berlin", "Bonn"]),
        ("for i in 1..2 {\n  if (minu", ["minutes"]),
        ("print r.me", ["method"]),
        ("t | sort .lost_u", ["lost_upper"]),
        ("set e1 [mtt", ["mttf", "mttr"]),
    ]:
        assert await editor.offers(text) == wanted
    await editor.write("new.nrl", 'load "s"\n')
    answer = await editor.client.text_document_completion_async(types.CompletionParams(**editor.at("new.nrl", '"\n')))
    assert [editor.edited("new.nrl", [item.text_edit]) for item in answer.items] == [
        'load "sites.csv"\n',
        'load "study.nrl"\n',
    ]


async def test_every_prefix_of_a_script_gets_answers(editor):
    for end in range(0, len(MODEL + STUDY), 3):
        await editor.write("new.nrl", (MODEL + STUDY)[:end] + "§")
        place, client = editor.at("new.nrl", "§"), editor.client
        assert await client.text_document_completion_async(types.CompletionParams(**place)) is not None
        await client.text_document_hover_async(types.HoverParams(**place))
        await client.text_document_definition_async(types.DefinitionParams(**place))


async def test_hover_and_definition_cross_files(editor):
    await editor.write("study.nrl", STUDY + 'load "sites.csv"\nreliability x to z\n')
    link = await editor.hover("study.nrl", "e1 down")
    assert all(fact in link for fact in ["link e1: Berlin -- Hamburg", "290", "17520", "4.564e-4"])
    assert "# In minutes a year.\ndefine minutes(r)" in await editor.hover("study.nrl", "minutes(r)")
    assert "given e1 down" in await editor.hover("study.nrl", "given")
    for mark, wanted in [
        ("Bonn", ("model.nrl", 4, 20)),
        ("minutes", ("model.nrl", 7, 7)),
        ("r.method", ("study.nrl", 1, 4)),
        ("core", ("model.nrl", 1, 8)),
        ("model.nrl", ("model.nrl", 0, 0)),
        ("z\n", ("sites.csv", 2, 0)),
    ]:
        assert await editor.definition("study.nrl", mark) == wanted


async def test_a_rename_reaches_every_use_and_no_namesake(editor):
    await editor.write("model.nrl", MODEL)
    assert await editor.rename("model.nrl", "Berlin", "New Town") == {
        "model.nrl": MODEL.replace("Berlin", '"New Town"'),
        "study.nrl": STUDY.replace('"Berlin"', "Berlin").replace("Berlin", '"New Town"'),
    }
    await editor.write("study.nrl", STUDY)
    renamed = STUDY.replace("let r ", "let x ").replace("(r)", "(x)").replace("{r.", "{x.")
    assert await editor.rename("study.nrl", "r = ", "x") == {"study.nrl": renamed}
    assert await editor.rename("study.nrl", "lost", "gone") == {"study.nrl": STUDY.replace("lost", "gone")}
    assert set(await editor.rename("study.nrl", "km", "length")) == {"model.nrl", "study.nrl"}


async def test_a_rename_that_would_change_the_model_is_refused(editor):
    await editor.write("new.nrl", 'load "sites.csv"\nx -- n1 [p = 1]\nfor i in 1..2 { "n{i}" -- y [p = 1] }\n')
    for mark, new_name, reason in [
        ("x --", "w", "change the model"),
        ("n1", "w", "change the model"),
        ("n1", "z", "change the model"),
        ("n1", "y", "is taken"),
        ("i in", "1st", "must be a word"),
        ("p = ", "w", "has a meaning"),
    ]:
        with pytest.raises(JsonRpcException, match=reason):
            await editor.rename("new.nrl", mark, new_name)


async def test_a_rename_hides_nothing_and_gives_nothing_a_meaning(editor):
    await editor.write("new.nrl", "let y = 2\ndefine f(v) = v + y\na -- b [km = 0.5]\n")
    renames = [("v)", "y"), ("y =", "v"), ("y =", "links"), ("f(", "sum")]
    for mark, new_name in renames + [("km", name) for name in ("q", "directed", "Load", "cost")]:
        with pytest.raises(JsonRpcException, match="is taken"):
            await editor.rename("new.nrl", mark, new_name)


async def test_a_rename_at_a_use_reaches_the_other_users(editor):
    await editor.write("shared.nrl", "hub -- leaf [p = 0.9]\n")
    for name in ("one.nrl", "other.nrl"):
        await editor.write(name, 'load "shared.nrl"\nreliability hub to leaf\n')
    assert set(await editor.rename("one.nrl", "hub", "core")) == {"shared.nrl", "one.nrl", "other.nrl"}


async def test_a_byte_order_mark_is_no_fault(editor):
    assert not await editor.write("new.nrl", "\ufeffa -- b [p = 0.9]\n")


async def test_changes_in_part_and_formatting_keep_line_ends(editor):
    await editor.write("new.nrl", 'let a = 1\r\n"😀"--b\r\nprint a\r\n')
    document = types.VersionedTextDocumentIdentifier(uri=editor.uri("new.nrl"), version=9)
    change = types.TextDocumentContentChangePartial(types.Range(types.Position(1, 6), types.Position(1, 7)), "c[p=1]")
    editor.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
    editor.texts["new.nrl"] = 'let a = 1\r\n"😀"--c[p=1]\r\nprint a\r\n'
    params = types.DocumentFormattingParams(
        types.TextDocumentIdentifier(document.uri), types.FormattingOptions(4, True)
    )
    edits = await editor.client.text_document_formatting_async(params)
    assert editor.edited("new.nrl", edits) == 'let a = 1\r\n"😀" -- c [p = 1]\r\nprint a\r\n'
