package peers_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// Two runs send to one source, each in small pieces with pauses between them.
func TestGNURadioTakesUDP(t *testing.T) {
	const flow = `
version: 1
vars: {out: ""}
blocks:
  read:  {type: read_llrs, format: text}
  pace:  {type: throttle, rate: 5000}
  write: {type: write, path: $out, format: f32}
edges: [read -> pace -> write]
`
	peer := findGNURadio(t)
	for payload, options := range map[int]string{1472: "whole&end=off", 512: "size=512&whole&end=off"} {
		t.Run(options, func(t *testing.T) {
			port, values := peer.udpSource(t, payload)
			for run := range 2 {
				const count = 1000
				perDatagram := payload / 4
				want := make([]float64, (count+perDatagram-1)/perDatagram*perDatagram)
				var text strings.Builder
				for i := range count {
					want[i] = float64(run*count + i + 2)
					fmt.Fprintln(&text, want[i])
				}
				flowtest.Run(t, flow, runtime.Options{Stdin: strings.NewReader(text.String())}, fmt.Sprintf("out=udp://:%d?%s", port, options))
				if got := values(len(want)); !slices.Equal(got, want) {
					t.Fatalf("of run %d it gave %d values, which are not the %d sent with their filling: %v", run+1, len(got), len(want), got)
				}
			}
		})
	}
}

// udpSource starts one, and returns its port and a wait for its next values.
func (g gnuRadio) udpSource(t *testing.T, payload int) (port int, values func(n int) []float64) {
	t.Helper()
	free := testkit.Must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})) // it cannot tell a port of its own choice
	port = free.LocalAddr().(*net.UDPAddr).Port
	testkit.Must(0, free.Close())

	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	cmd := g.command(ctx, t, "udp", fmt.Sprint(port), fmt.Sprint(payload))
	cmd.Stderr = t.Output()
	stdin, stdout := testkit.Must(cmd.StdinPipe()), testkit.Must(cmd.StdoutPipe())
	testkit.Must(0, cmd.Start())
	t.Cleanup(func() {
		defer cancel()
		_ = stdin.Close()
		_, _ = io.Copy(io.Discard, stdout)
		if err := cmd.Wait(); err != nil {
			t.Error("GNU Radio:", err)
		}
	})
	lines := bufio.NewScanner(stdout)
	for lines.Text() != "ready" {
		if !lines.Scan() {
			t.Fatal("GNU Radio has not started")
		}
	}
	return port, func(n int) (got []float64) {
		for len(got) < n && lines.Scan() {
			if number, ok := strings.CutPrefix(lines.Text(), "value "); ok { // its log comes here too
				got = append(got, testkit.Must(strconv.ParseFloat(number, 64)))
			}
		}
		return got
	}
}
