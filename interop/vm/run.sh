#!/usr/bin/env bash
# Boots Debian's kernel in QEMU and runs guest.sh there, so that SocketCAN is tested on hosts that
# have none. The kernel is unpacked under target/, never installed. The host must be x86-64.
set -euo pipefail
cd "$(dirname "$0")/../.."
export PATH=$PATH:/usr/sbin:/sbin
binary=${CANRIG:-target/debug/canrig}
work=$PWD/target/vm
kernel=$work/kernel
root=$work/root

fetch_kernel() {
    local package
    package=$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2; exit }')
    [[ -n $package ]] && (cd "$work" && rm -f ./*.deb && apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$package")
}

# The guest would take many seconds to decompress itself. Another format than xz stays as it is.
unpack_image() {
    local start
    start=$(LC_ALL=C grep -abo $'\xfd7zXZ' "$1" | head -n 1 | cut -d : -f 1) || true
    tail -c "+$((${start:-0} + 1))" "$1" | xz -dc --single-stream > "$2" 2> /dev/null || true
    readelf -nW "$2" 2> /dev/null | grep 'Xen.*0x00000012' > /dev/null || cp "$1" "$2"
}

mkdir -p "$work"
if [[ ! -d $kernel ]]; then
    fetch_kernel || { $([[ $EUID == 0 ]] || echo sudo) apt-get update -qq && fetch_kernel; }
    rm -rf "$kernel.part" && mkdir "$kernel.part"
    dpkg-deb --fsys-tarfile "$work"/*.deb | tar -x -C "$kernel.part" --wildcards --transform 's|.*/||' \
        '*/boot/vmlinuz-*' '*/can.ko*' '*/can-raw.ko*' '*/can-dev.ko*' '*/vcan.ko*' '*/sch_netem.ko*'
    find "$kernel.part" -name '*.xz' -exec unxz {} +
    unpack_image "$kernel.part"/vmlinuz-* "$kernel.part/image"
    mv "$kernel.part" "$kernel" && rm "$work"/*.deb
fi

rm -rf "$root" && mkdir -p "$root"/{bin,dev,proc,tmp,modules}
strip -o "$root/bin/canrig" "$binary"
for program in busybox candump cansend cangen tc; do
    cp "$(command -v "$program")" "$root/bin/"
done
for library in $(ldd "$root"/bin/{canrig,candump,tc} | grep -o '/[^ ]* (0x' | cut -d ' ' -f 1 | sort -u); do
    install -D "$library" "$root$library"
done
cp "$kernel"/*.ko "$root/modules/"
cp -r scenarios/suite "$root/suite"
install interop/vm/guest.sh "$root/init"
(cd "$root" && find . | busybox cpio -o -H newc 2> /dev/null) > "$work/initramfs"

# With -icount the guest's clock counts instructions and skips idle time, so neither a slow nor a
# busy host shows as jitter in there.
timeout --foreground 300 qemu-system-x86_64 -accel tcg -icount shift=0,sleep=off -m 256 \
    -nodefaults -nic none -display none -serial stdio -no-reboot \
    -kernel "$kernel/image" -initrd "$work/initramfs" \
    -append 'console=ttyS0 loglevel=1 panic=-1 norandmaps mitigations=off cryptomgr.notests' < /dev/null | tee "$work/console.log"
grep -q '^all SocketCAN tests passed' "$work/console.log"
