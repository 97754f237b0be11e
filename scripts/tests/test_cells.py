"""What a cell may cost and must say, on one real kernel that the tests share."""

import os
import re
import signal
import time
from dataclasses import dataclass, field

import psutil
import pytest
from jupyter_client import KernelManager

from workbench.paths import CHECKOUT, KERNEL_NAME, jupyter_environment

PATIENCE = 900
# The tests press Stop when a cell prints this, or reports progress.
CUE = 'println!("go");'


@dataclass
class Outcome:
    printed: str = ""
    values: list = field(default_factory=list)
    error: str = ""

    @property
    def shown(self):
        return [value["text/plain"] for value in self.values]


class Notebook:
    def __init__(self, folder):
        self.folder = folder
        self.manager = KernelManager(kernel_name=KERNEL_NAME)
        self.manager.start_kernel(cwd=folder)
        self.client = self.manager.client()
        self.client.start_channels()
        self.client.wait_for_ready(PATIENCE)

    def run(self, code, stop=False):
        outcome = Outcome()

        def hear(message):
            content = message["content"]
            if message["msg_type"] == "stream":
                outcome.printed += content["text"]
                if stop and outcome.printed == content["text"]:
                    self.manager.interrupt_kernel()
            elif message["msg_type"] == "execute_result":
                outcome.values.append(content["data"])
            elif message["msg_type"] == "error":
                outcome.error = "\n".join(content["traceback"])

        reply = self.client.execute_interactive(
            code, output_hook=hear, timeout=PATIENCE, stop_on_error=False
        )
        assert reply["content"]["status"] == ("error" if outcome.error else "ok")
        return outcome

    def value(self, code):
        outcome = self.run(code)
        assert not outcome.error, outcome.error
        return "".join(outcome.shown)

    def variables(self):
        return set(re.findall(r"^(\w+):", self.value(":vars"), flags=re.M))

    def processes(self):
        return psutil.Process(self.manager.provisioner.pid).children(recursive=True)


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cells")
    # It would replace our settings, and give each cell its own polars.
    (folder / "evcxr.toml").write_text('[dependencies]\ncovrad = { path = "elsewhere" }\n')
    with pytest.MonkeyPatch.context() as patch:
        for name, value in jupyter_environment().items():
            patch.setenv(name, value)
        notebook = Notebook(folder)
    yield notebook
    notebook.client.stop_channels()
    notebook.manager.shutdown_kernel()


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("gap(1..=24)?", r"Stopped: proven so far: \d+/\d+ ≤ μ ≤ \d+/\d+$"),
        # These look at no budget that a stop could spend.
        (f"{CUE} Sieve::new(15).prove()?", "Stopped"),
        (f"{CUE} triples().max_sum(1 << 40).map(|v| v.sum()).max()", "Stopped"),
        (f"let a = 1; let b; b = a; {CUE} while b > 0 {{}}", "Stopped"),
        (f"fn spin() {{ loop {{}} }} {CUE} spin();", "Stopped"),
    ],
)
def test_stop_keeps_the_variables_and_spares_later_calls(kernel, code, words):
    kernel.value("let table = triples().max_sum(18).table()?; let day = Budget::seconds(86400)?;")
    assert re.match(words, kernel.run(code, stop=True).error)
    later = "Velocities::new(1..=5)?.mu_with(&Options::new().budget(&day))?"
    assert kernel.value(f"(table.len(), {later})") == "(94, 32/47)"


def test_stop_keeps_what_the_cell_has_found_and_skips_the_rest(kernel):
    outcome = kernel.run('let best = CounterexampleSearch::new(7).run(1e6)?; print!("on");', True)
    assert outcome.error.startswith("Stopped") and not outcome.printed.endswith("on")
    assert kernel.value("best.gap_upper_bound <= frac(1, 8)") == "true"
    kernel.run(f"let mut seen = Vec::new(); for k in 0u64.. {{ seen = vec![k]; {CUE} }}", True)
    assert kernel.value("seen.len()") == "1"


def test_stop_does_nothing_while_no_cell_runs(kernel):
    kernel.value("let idle = 7;")
    kernel.client.control_channel.send(kernel.client.session.msg("interrupt_request"))
    assert kernel.client.get_control_msg(timeout=PATIENCE)["content"]["status"] == "ok"
    assert kernel.value("(idle, gap(1..=5)?)") == "(7, 15/94)"


@pytest.mark.parametrize(
    "failure",
    [
        "let v = Velocities::new([2, 0, 7])?;",
        'let v = Polytope::load("mistyped.ine")?;',
        "let (v, w) = (frac(1, 0), 2);",
        'print!("no line end"); "x".parse::<u8>()?; drop(v);',
        "let v = mu([1, 2]) * 2;",
        "if v.runners() > 0 { return Ok(()); } let v = 1;",
    ],
)
def test_a_failing_cell_keeps_the_old_value(kernel, failure):
    kernel.value("let v = Velocities::new([1, 2, 7])?;")
    error = kernel.run(failure).error
    assert error and "Lost" not in error
    assert kernel.value("&v") == "(1, 2, 7)"


def test_the_statements_before_a_failure_count(kernel):
    kernel.value("let a = 1; let mut b = 2; let c = 3;")
    cell = 'let mut a = "new".to_string();\nb += 1; let d = 4;\nmu([0])?;\nlet c = 0; let e = 5;'
    assert kernel.run(cell).error.endswith("\n  3 | mu([0])?;")
    assert kernel.value("a.push('!'); (a.clone(), b, c, d)") == '("new!", 3, 3, 4)'
    assert "e" not in kernel.variables()


def test_a_variable_that_a_failing_cell_used_up_is_named(kernel):
    kernel.value("let m: Measure = Measure::mu(); let other = vec![1];")
    assert "Lost: `m`." in kernel.run('let m = m.above("x")?; let other = 2;').error
    assert re.search(r"`m` was lost in cell \[\d+\]", kernel.run("&m").error)
    assert kernel.value("&other") == "[1]"


@pytest.mark.parametrize(
    ("code", "value"),
    [
        # The first `k` stays signed, though the variable ends as another type.
        ("let k = 2 - 3; mu([1])?; let k = k as u8; k", "255"),
        ("macro_rules! bind { ($n:ident) => { let $n = 5; } } let j = 1; bind!(k); k + j", "6"),
        ("let k = 3; k", "3"),
        ("let j = 1; let k; k = j + 1; let k = k; k", "2"),
        ("let j = 1; let k = &(j + 2); let k = *k; k", "3"),
        ("let mut j = vec![1]; j = j.into_iter().chain([2]).collect(); j.len()", "2"),
        (
            "const fn f() -> u8 { let mut n = 0; while n < 4 { n += 1 } n } const { f() }",
            "4",
        ),
    ],
)
def test_the_safeguards_change_no_value(kernel, code, value):
    kernel.value("let k = 0;")
    assert kernel.value(code) == value


def test_a_variable_that_is_partly_used_up_costs_no_other(kernel):
    kernel.value("let pair = (vec![1], vec![2]); let other = 1;")
    error = kernel.run("let first = pair.0; let other = 2; mu([0])?;").error
    assert "Lost: `pair`." in error
    assert kernel.value("(first[0], other)") == "(1, 2)"


def test_a_variable_outlasts_its_own_update(kernel):
    kernel.value("let mut total = frac(0, 1); let other = 1;")
    kernel.value("for k in 1..=3 { total = total + frac(1, k); }")
    assert kernel.value("&total") == "11/6"
    assert kernel.run("let other = 2; total = total * 6; mu([0])?; total = total * 2;").error
    assert kernel.value("(total.clone(), other)") == "(11, 2)"


def test_every_pattern_replaces_the_old_values(kernel):
    kernel.value("let (p, q, r, s) = (0, 0, 0, 0);")
    kernel.value("let [p, q] = [1, 2]; let &r = &3; let s @ _ = 4;")
    assert kernel.value("[p, q, r, s]") == "[1, 2, 3, 4]"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("frac(1, 0)", "the fraction 1/0 has a zero denominator"),
        (
            "assert_eq!(mu([1, 2, 7])?, 1);",
            "assertion `left == right` failed; left: 9/23; right: 1",
        ),
        ("mu([1, 0, 3])", "velocity 2 is zero; list only the moving runners"),
    ],
)
def test_a_failure_is_one_line(kernel, code, message):
    assert kernel.run(code) == Outcome(error=f"Error: {message}")


@pytest.mark.parametrize(
    "code",
    [
        "let m = mu([1,2,7]); m * 2",
        "triples().max_sum(9).table().head(2)",
        "for table in triples().max_sum(9).table() { table.len(); }",
        "let μ: Rational = mu([1, 2]);",
        'triples().max_sum(9).table()?.save("unchecked.csv");',
    ],
)
def test_a_missing_question_mark_gets_a_hint(kernel, code):
    error = kernel.run(code).error
    assert "Write `?`" in error and code in error
    assert "covrad_" not in error and "\x1b" not in error


def test_each_value_is_shown_in_its_own_forms_and_in_order(kernel):
    kernel.value("let s = Sieve::new(3); let m: Measure = Measure::mu();")
    outcome = kernel.run(
        'triples().max_sum(6).table()?.evcxr_display(); eprint!("EVCXR_BEGIN_CONTENT a"); '
        "drop(s); { drop(m); frac(1, 2) }"
    )
    assert [set(value) - {"text/plain"} for value in outcome.values] == [
        {"text/html"},
        {"text/latex"},
    ]
    assert outcome.printed == "EVCXR_BEGIN_CONTENT a"


def test_the_types_of_the_standard_library_are_found(kernel):
    kernel.value(
        "let map = (1..4).map(|k| (k, k.to_string())).collect::<std::collections::HashMap<_, _>>();"
        "let keys = map.keys().copied().sorted().collect_vec(); let power = 2_u64.pow(9).min(7);"
        "let place = std::env::temp_dir().join(&map[&1]); let clock = std::time::Instant::now();"
        'let text = std::fs::read_to_string("evcxr.toml")?; let job = std::thread::spawn(|| 1.5);'
    )
    assert kernel.variables() >= {"map", "keys", "power", "place", "clock", "text", "job"}


def test_a_new_dependency_costs_no_variable(kernel):
    kernel.value("let v = Velocities::new([1, 2, 7])?;")
    assert (
        "another build of rustix"
        in kernel.run(':dep rustix = { version = "1", features = ["pty"] }').error
    )
    assert kernel.value(':dep shlex = "1"\nshlex::split("a b").unwrap().len() + v.runners()') == "5"
    assert kernel.run("let v = mu([0])?;").error
    assert kernel.value("&v") == "(1, 2, 7)"


def test_tab_and_shift_tab(kernel):
    kernel.value("let v = Velocities::new([1, 2, 7])?;")
    code = "let μ = v.zonotope_e"
    found = kernel.client.complete(code, reply=True, timeout=PATIENCE)["content"]
    assert code[: found["cursor_start"]] + found["matches"][0] == "let μ = v.zonotope_euclidean()"
    for before, after in [("v.zono", "tope()?"), ("v.zonotope(", ")"), ("v.zonotope()", "")]:
        reply = kernel.client.inspect(before + after, len(before), reply=True, timeout=PATIENCE)
        assert "LLL-reduced" in (text := reply["content"]["data"]["text/plain"])
        assert "# use" not in text


def test_the_tutorial(kernel):
    """Each example shows something, and that is the text below it, if there is one."""
    page = (CHECKOUT / "docs" / "tutorial.md").read_text()
    examples = re.findall(r"```rust\n(.*?)```\n(?:```text\n(.*?)```)?", page, flags=re.S)
    assert len(examples) == page.count("```rust")
    kernel.value(":clear")
    for code, expected in examples:
        outcome = kernel.run(code)
        assert not outcome.error, code + outcome.error
        if expected:
            assert outcome.shown == [expected.removesuffix("\n")], code
        else:
            assert "≤ μ ≤" in outcome.printed or "image/png" in outcome.values[0], code
    assert (kernel.folder / "out" / "triples-150.parquet").exists()


def test_what_a_kill_or_a_crash_costs_is_said(kernel):
    kernel.value(":clear")
    kernel.value("let one = 1; let two = 2;")
    error = kernel.run(f"{CUE} std::thread::sleep(std::time::Duration::MAX);", stop=True).error
    assert error.startswith("Killed") and "Lost: `one`, `two`." in error
    kernel.value("let three = 3;")
    error = kernel.run("std::process::abort();").error
    assert "SIGABRT" in error and "Lost: `three`." in error
    assert kernel.value("mu([1, 2])?") == "1/3"


def test_no_cell_outlives_its_kernel(kernel):
    kernel.client.execute(f"{CUE} std::thread::sleep(std::time::Duration::MAX);")
    while kernel.client.get_iopub_msg(timeout=PATIENCE)["msg_type"] != "stream":
        pass
    processes = kernel.processes()
    os.kill(kernel.manager.provisioner.pid, signal.SIGKILL)
    assert len(processes) == 2
    for process in processes:
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.1)
