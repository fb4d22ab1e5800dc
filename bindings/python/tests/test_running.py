"""Threads, signals, forks and limits."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import dlpi

ENDLESS = "n(1..3000). p :- x, n(A), n(B), n(C), n(D), (A + B) * (C + D) = -1."
PIGEONS = "x. d(1..16). h(1..15). 1 { in(P,H) : h(H) } 1 :- d(P). p :- in(1,1)."
WITHOUT_END = {"joining": "x. " + ENDLESS, "grounding": "{ x }. " + ENDLESS, "searching": PIGEONS + " :- in(P,H), in(Q,H), P < Q."}
CALLS = ["ask('p')", "solve().__next__()", "explain('p')", "what_if('p')"]
on_posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and fork")


def python(script):
    return subprocess.Popen([sys.executable, "-W", "ignore", "-c", script], stdout=subprocess.PIPE, text=True, start_new_session=True)


@pytest.mark.parametrize("kind", WITHOUT_END)
@pytest.mark.parametrize("call", CALLS)
def test_the_time_limit_holds(kind, call):
    subject = dlpi.loads(WITHOUT_END[kind], dialect="asp", time_limit=0.2).only_object()
    with pytest.raises(dlpi.LimitError) as caught:
        eval("subject." + call, {"subject": subject})
    assert caught.value.code == "time-limit"


@pytest.mark.parametrize("start", ["x.", "{ x }."])
def test_the_memory_limit_holds(start):
    subject = dlpi.loads(start + "\np(a) :- x.\np(f(X,Y)) :- p(X), p(Y).", dialect="asp").only_object()
    with pytest.raises(dlpi.LimitError) as caught:
        next(subject.with_limits(memory_limit=80).solve())
    assert (caught.value.code, caught.value.line) == ("memory-limit", 3)


def test_the_best_so_far_does_not_pass_for_the_best():
    subject = dlpi.loads(PIGEONS + " :~ in(P,H), in(Q,H), P < Q. [1,P,Q]", dialect="asp", time_limit=1).only_object()
    with pytest.raises(dlpi.LimitError):
        next(subject.solve())


def test_the_time_between_answer_sets_is_the_callers():
    subject = dlpi.loads("a v b.", time_limit=2).only_object()
    sets = subject.solve()
    next(sets)
    time.sleep(2.1)
    assert len(list(sets)) == 1


def test_other_threads_run_during_a_call():
    subject = dlpi.loads(WITHOUT_END["joining"], dialect="asp", time_limit=1).only_object()
    with ThreadPoolExecutor() as pool:
        call, turns = pool.submit(subject.ask, "p"), 0
        while not call.done():
            turns += 1
            time.sleep(0.001)
    assert isinstance(call.exception(), dlpi.LimitError) and turns > 20


def test_threads_share_a_knowledge_base():
    base = dlpi.loads("plain { twice(P,2*N) :- has(P,N). } searching : plain { { a }. }", dialect="dlpi")

    def work(number):
        name = "searching" if number % 50 == 0 else "plain"
        return list(base[name].ask("twice(P,M)", has=(f"p{number}", number)))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(3000))) == [[{"P": f"p{it}", "M": 2 * it}] for it in range(3000)]


@on_posix
@pytest.mark.parametrize("kind", WITHOUT_END)
@pytest.mark.parametrize("call", [f"base['o'].{it}" for it in CALLS] + ["base.test()", "base.verify()", "base.diff(other)"])
def test_ctrl_c_ends_the_work_and_leaves_the_knowledge_base_usable(kind, call):
    text = f'quick {{ a | b. }} o {{ {WITHOUT_END[kind]} }} #test "t" : o {{ #always p. }}'
    with python(f"""if True:
        import dlpi, os
        base, other = dlpi.loads({text!r}, dialect="asp"), dlpi.loads("o {{ }}")
        base["quick"].ask("a")
        try:
            print(flush=True)
            {call}
        except KeyboardInterrupt:
            # A fork waits for all work, so it shows that none goes on.
            os.fork() or os._exit(0)
            print(base["quick"].ask("a").holds)
    """) as process:
        process.stdout.readline()
        time.sleep(0.2)
        os.killpg(process.pid, signal.SIGINT)
        try:
            assert process.communicate(timeout=60)[0] == "sometimes\n"
        finally:
            process.kill()


@on_posix
def test_ctrl_c_ends_the_command():
    with subprocess.Popen([sys.executable, "-m", "dlpi", "solve", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"#dialect asp. { a(1..200) }.")
        process.stdin.close()
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT


@on_posix
@pytest.mark.filterwarnings("ignore:.*fork")
def test_it_survives_forks_while_other_threads_ask():
    base = dlpi.loads("plain { back(P) :- given(P). } searching : plain { a v b. }")
    begun, is_over = base["searching"].solve(), threading.Event()
    next(begun)

    def asks(name, word):
        return list(base[name].ask("back(P)", given=word)) == [{"P": word}]

    def keep_asking(name):
        count = 0
        while not is_over.is_set():
            count += 1
            assert asks(name, f"{name}{count}")

    with ThreadPoolExecutor() as pool:
        others = [pool.submit(keep_asking, name) for name in ("plain", "plain", "searching")]
        try:
            for number in range(40):
                if (child := os.fork()) == 0:
                    try:
                        signal.alarm(60)
                        with pytest.raises(dlpi.EvaluationError, match="before a fork"):
                            next(begun)
                        os._exit(0 if asks("plain", f"c{number}") and asks("searching", f"c{number}") else 1)
                    finally:
                        os._exit(2)
                assert os.waitpid(child, 0)[1] == 0
        finally:
            is_over.set()
    assert [it.result() for it in others] == [None] * 3 and len(list(begun)) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_no_worker_outlives_python():
    def workers(parent):
        def is_child(path):
            try:
                return path.read_text().rsplit(")", 1)[1].split()[1] == str(parent)
            except OSError:
                return False

        return list(filter(is_child, Path("/proc").glob("[0-9]*/stat")))

    def is_gone(path):
        try:
            return ") Z " in path.read_text()
        except OSError:
            return True

    def eventually(probe):
        deadline = time.monotonic() + 60
        while not (found := probe()):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return found

    with python(f"import dlpi; dlpi.loads({WITHOUT_END['grounding']!r}, dialect='asp').only_object().ask('p')") as process:
        try:
            [worker] = eventually(lambda: workers(process.pid))
        finally:
            process.kill()
    eventually(lambda: is_gone(worker))
