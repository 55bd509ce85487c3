"""Whether a file lies on a disk of this machine."""

from contextlib import suppress
from pathlib import Path

from freqbench.instances.files import PathLike

# Any other kind may be on a network, or be shared with the host of a container: NFS, Lustre, GPFS, SMB, 9p, FUSE.
LOCAL = {"apfs", "btrfs", "ext2", "ext3", "ext4", "f2fs", "hfs", "ntfs", "overlay", "refs", "tmpfs", "xfs", "zfs"}


def is_local(path: PathLike) -> bool:
    """False where that is in doubt."""
    import psutil

    with suppress(OSError, psutil.Error):
        target = Path(path).resolve()
        above = [disk for disk in psutil.disk_partitions(all=True) if target.is_relative_to(disk.mountpoint)]
        if above:  # of two mounts in one place the later one counts. Windows calls a network drive NTFS too
            disk = max(reversed(above), key=lambda disk: len(disk.mountpoint))
            return disk.fstype.lower() in LOCAL and "remote" not in disk.opts.split(",")
    return False
