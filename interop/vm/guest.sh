#!/bin/busybox sh
# The first process of the guest: canrig on a real SocketCAN kernel, with candump as the witness.
/bin/busybox --install -s /bin
export PATH=/bin
mount -t proc proc /proc
mount -t devtmpfs dev /dev
cd /tmp

fail() {
    echo "FAILED: $*"
    tail -n 30 output witness
    reboot -f
}

# await TEXT FILE
await() {
    for _ in $(seq 200); do
        grep -q "$1" "$2" && return
        sleep 0.05
    done
    fail "no $1 in $2"
}

# in_order FILE TEXT...
in_order() {
    cp "$1" rest && shift
    for text in "$@"; do
        line=$(grep -n -m 1 -e "$text" rest | cut -d : -f 1)
        [ -n "$line" ] || fail "$text is missing or early"
        sed -i "1,${line}d" rest
    done
}

# begin TITLE [ID=MODEL]: a new interface, a witness on it, and a device in another process.
begin() {
    echo "== $1"
    killall -q -9 canrig candump
    wait 2> /dev/null
    ip link del vcan0 2> /dev/null
    ip link add vcan0 type vcan && ip link set vcan0 up || fail "no vcan0"
    : > served
    candump -L vcan0 > witness 2> /dev/null &
    [ -n "$2" ] || return 0
    canrig serve --node "$2" --on socketcan:vcan0 > served 2>&1 &
    await serving served
    await "70${2%=*}#00" witness
}

start() {
    canrig run --on socketcan:vcan0 "$@" > output 2>&1 &
    run=$!
}

# ends STATUS TEXT
ends() {
    wait $run
    status=$?
    [ $status = "$1" ] || fail "exit status $status, not $1"
    grep -q -e "$2" output || fail "the output lacks: $2"
}

# scenario STEP...
scenario() {
    printf 'version: 2\nnodes: { drive: { model: atv32, id: 4 } }\nsteps:\n  - expect_boot\n' > test.yaml
    printf '  - %s\n' "$@" >> test.yaml
}

for module in can can-raw can-dev sch_netem; do
    insmod /modules/$module.ko || fail "no module $module"
done
# The driver echoes a frame when it is sent, as those of real adapters do.
insmod /modules/vcan.ko echo=1 || fail "no module vcan"
atv32=/suite/atv32

begin "shipped scenarios pass against their goldens" 4=atv32
set --
for name in sdo-examples sdo-segmented guarding-example heartbeat-producer nmt-states \
    pdo-sync-acyclic pdo1-default heartbeat-loss-running; do
    set -- "$@" $atv32/$name.yaml
done
start "$@" --allow-motion --require-golden --no-skip
ends 0 " passed"
grep -v note: output
in_order witness '000#8104' '704#00' '704#R' '204#0F00' '084#0081'

begin "a device with another id" 7=atv32
printf 'version: 1\nnodes: { drive: { id: 7 } }\n' > bench.rig.yaml
start $atv32/sdo-examples.yaml $atv32/pdo-sync-acyclic.yaml --rig bench.rig.yaml --require-golden --no-skip
ends 0 "id 7, shown as 4"
in_order witness '607#' '587#' '187#'
grep -q ' 604#' witness && fail "a frame went to node 4"

begin "a wrong device fails" 4=atv71
start $atv32/dictionary-communication.yaml
ends 1 "1 failed"
in_order witness '604#40001000' '584#4300100092010100'

begin "nothing enables a drive without --allow-motion" 4=atv32
start $atv32/heartbeat-loss-running.yaml
ends 1 "needs --allow-motion"
grep -q ' 604#\| 204#' witness && fail "a frame was sent"

for signal in INT TERM; do
    begin "SIG$signal stops a running drive" 4=atv32
    scenario 'nmt: start' 'send: ["204#0600B004", "204#0F00B004"]' 'wait: 1min'
    start test.yaml --allow-motion --trace run.log
    await '184#37' witness
    kill -$signal $run
    ends 3 interrupted
    for file in witness run.log; do
        in_order $file '184#37' '204#0200B004' '604#2B40600002' '204#0000B004' '604#2B40600000' '584#4B41600050'
    done
done

begin "the trace has error frames, states and the kernel's times" 4=atv32
scenario sync 'wait: 1s'
start test.yaml --trace run.trace
await '080#' witness
cansend vcan0 20000088#0000040000000000
cansend vcan0 20000004#0008000000006000
cansend vcan0 123#01
ends 0 "1 error frames"
in_order run.trace 'error stuff' 'state warning' '123#01'
gap() { tr -d '()' < "$1" | awk '/080#/ { from = $1 } /123#/ { print $1 - from }'; }
awk "BEGIN { off = $(gap witness) - $(gap run.trace); exit !(off * off < 2e-5 * 2e-5) }" ||
    fail "candump measures $(gap witness) s, canrig $(gap run.trace) s"

scenario sync 'wait: 1min'

begin "frames that the kernel drops are the rig's trouble" 4=atv32
printf 'version: 1\ntolerance: { time: 30s }\n' > bench.rig.yaml
start test.yaml --rig bench.rig.yaml
await '080#' witness
killall -9 candump
kill -STOP $run
cangen vcan0 -I 123 -g 0 -n 1500
kill -CONT $run
sleep 1
cansend vcan0 123#
ends 3 "the kernel dropped"

begin "an interface that goes away" 4=atv32
start test.yaml
await '080#' witness
ip link del vcan0
ends 3 "unplugged"
start test.yaml
ends 3 "there is no CAN interface vcan0"

begin "an interface that is down"
ip link set vcan0 down
start test.yaml
ends 3 "vcan0 is down"

printf 'version: 1\npatience: { boot: 500ms }\n' > bench.rig.yaml

begin "a bus without a device"
start test.yaml --rig bench.rig.yaml
ends 3 "no device answered"

begin "frames that are never confirmed"
/bin/tc qdisc add dev vcan0 root netem loss 100% || fail "no netem"
start test.yaml --rig bench.rig.yaml
ends 3 "no acknowledge"

begin "a transmit queue that stays full"
/bin/tc qdisc add dev vcan0 root pfifo limit 0 || fail "no pfifo"
start test.yaml
ends 3 ENOBUFS

echo "all SocketCAN tests passed"
reboot -f
