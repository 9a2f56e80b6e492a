"""A save keeps all of a file but its contents, and loses nothing when it is cut short."""

import errno
import os
import signal
import struct
import sys
import tempfile
import traceback
from pathlib import Path

import pytest

from isaldbg import IsalError
from isaldbg.core.files import in_place
from isaldbg.core.files.guard import check_writable
from isaldbg.core.files.loading import Loader
from isaldbg.core.files.writing import write_file

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs fork, links and attributes"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]
OWNER, PARTNER, GROUP = 61001, 61002, 61003  # numbers that no account has
OLD, NEW = b"Np Np\n", b"Pp Pp Pp Pp\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.isal").write_bytes(OLD)
    return tmp_path / "a.isal"


@pytest.fixture
def linked(path):
    path.with_name("b.isal").hardlink_to(path)
    return path


@pytest.fixture
def shared(monkeypatch):
    """A file that its owner shares with a group, in a folder that other users can reach."""
    if os.geteuid() != 0:
        pytest.skip("needs root, to act as other users")
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "work", "a.isal")
        path.parent.mkdir()
        path.write_bytes(OLD)
        for each, mode in ((Path(name), 0o770), (path.parent, 0o770), (path, 0o660)):
            os.chown(each, OWNER, GROUP)
            each.chmod(mode)
        monkeypatch.setenv("ISALDBG_STATE_DIR", str(Path(name, "state")))
        yield path


def in_child(action, user=None):
    """Run an action in a new process, perhaps as a member of the group, and give its status."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    try:
        if user:
            os.setgroups([GROUP])
            os.setgid(user)
            os.setuid(user)
        action()
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def metadata(path):
    status = path.stat()
    attributes = {name: os.getxattr(path, name) for name in os.listxattr(path)}
    return status.st_uid, status.st_gid, status.st_mode, status.st_nlink, attributes


def names_beside(path):
    return sorted(each.name for each in path.parent.iterdir())


def cut_short(monkeypatch, *endings):
    """Make the next writes in place stop after three bytes, each with one of the endings."""
    overwrite, left = in_place._overwrite, list(endings)

    def partly(target, contents):
        if not left:
            return overwrite(target, contents)
        with target.open("r+b") as file:
            file.write(b"???")
        if (ending := left.pop(0)) is signal.SIGKILL:
            os.kill(os.getpid(), ending)
        raise ending

    monkeypatch.setattr(in_place, "_overwrite", partly)


@pytest.mark.parametrize("user", [None, OWNER, PARTNER])
@pytest.mark.parametrize("folder_mode", [0o770, 0o1770, 0o2770, 0o550])
def test_the_owner_group_and_mode_stay_whoever_saves(shared, user, folder_mode):
    def save():
        check_writable(shared)
        write_file(shared, NEW)

    shared.parent.chmod(folder_mode)
    before = metadata(shared)
    assert in_child(save, user) == 0
    assert (shared.read_bytes(), metadata(shared)) == (NEW, before)
    assert names_beside(shared) == ["a.isal"] and not in_place.backup_notes(shared)


def test_with_nowhere_for_a_backup_the_file_is_left_alone(shared):
    def save():
        with pytest.raises(IsalError, match="no backup can be made"):
            write_file(shared, NEW)

    shared.parent.chmod(0o550)
    shared.parent.parent.chmod(0o550)
    assert in_child(save, PARTNER) == 0 and shared.read_bytes() == OLD


@pytest.mark.parametrize("contents", [NEW, b"H", b""])
def test_a_hard_link_gets_the_new_contents(linked, contents):
    write_file(linked, contents)
    assert linked.with_name("b.isal").read_bytes() == contents
    assert names_beside(linked) == ["a.isal", "b.isal"]


@pytest.mark.parametrize("holder", ["file", "folder"])
def test_attributes_and_acls_are_neither_lost_nor_gained(path, holder):
    entries = [(1, 6, -1), (2, 6, PARTNER), (4, 0, -1), (16, 6, -1), (32, 0, -1)]
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(path, "user.tag", b"red")
        if holder == "file":
            os.setxattr(path, "system.posix_acl_access", acl)
        else:
            os.setxattr(path.parent, "system.posix_acl_default", acl)
    except OSError:
        pytest.skip("this file system has no attributes or ACLs")
    before = metadata(path)
    write_file(path, NEW)
    assert (path.read_bytes(), metadata(path)) == (NEW, before)


def test_where_attributes_cannot_be_seen_the_file_is_written_in_place(path, monkeypatch):
    for name in ("chown", "listxattr", "getxattr", "setxattr", "removexattr"):
        monkeypatch.delattr(os, name)
    monkeypatch.setitem(sys.modules, "fcntl", None)
    inode = path.stat().st_ino
    write_file(path, NEW)
    assert (path.read_bytes(), path.stat().st_ino, names_beside(path)) == (NEW, inode, ["a.isal"])


@pytest.mark.parametrize("ending", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_write_that_fails_is_taken_back(linked, monkeypatch, ending):
    cut_short(monkeypatch, ending)
    with pytest.raises(IsalError if isinstance(ending, OSError) else KeyboardInterrupt):
        write_file(linked, NEW)
    assert linked.read_bytes() == OLD and names_beside(linked) == ["a.isal", "b.isal"]


def test_a_backup_that_cannot_be_put_back_is_named_and_outlives_later_saves(linked, monkeypatch):
    cut_short(monkeypatch, OSError(errno.EIO, "I/O error"), KeyboardInterrupt())
    with pytest.raises(IsalError, match=r"cut short.*a\.isal\.isaldbg-backup"):
        write_file(linked, NEW)
    write_file(linked, NEW)
    backup = linked.with_name("a.isal.isaldbg-backup")
    assert backup.read_bytes() == OLD and str(backup) in Loader().open(str(linked)).notes[0]
    backup.unlink()
    assert not Loader().open(str(linked)).notes


@pytest.mark.parametrize("folder_mode", [0o770, 0o550])
def test_after_a_kill_the_next_opening_says_where_the_backup_is(shared, monkeypatch, folder_mode):
    shared.parent.chmod(folder_mode)
    cut_short(monkeypatch, signal.SIGKILL)
    assert in_child(lambda: write_file(shared, NEW), PARTNER) == -signal.SIGKILL
    (backup,) = shared.parent.parent.rglob("*.isaldbg-backup")
    with pytest.raises(IsalError, match="cut short") as raised:
        Loader().open(str(shared))
    assert str(backup) in str(raised.value) and backup.read_bytes() == OLD
