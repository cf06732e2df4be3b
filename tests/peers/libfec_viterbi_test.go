package peers_test

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/receiver"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// BenchmarkPortableReceiver sets the locked receiver in plain Go against libfec's Viterbi decoder
// in plain C. The peer takes aligned bytes. We start from floats, with the noise of 4 dB and a
// quarter turn, and test the lock.
func BenchmarkPortableReceiver(b *testing.B) {
	const bits = 1 << 18
	b.Setenv(isa.Env, "portable")
	peer := filepath.Join(b.TempDir(), "libfec_viterbi")
	build := exec.CommandContext(b.Context(), cmp.Or(os.Getenv("CC"), "cc"), "-O2", "-o", peer, filepath.Join("testdata", "libfec_viterbi.c"), "-lfec", "-lm")
	if out, err := build.CombinedOutput(); err != nil {
		b.Skipf("a C compiler or libfec (Debian's libfec-dev) is missing, so nothing is compared with it: %v\n%s", err, out)
	}
	code := testkit.Must(trellis.Parse("171,133"))
	values := received(testkit.Must(code.Frame(bits, trellis.Zero)), 1)
	for i := 1; i < len(values); i += 2 {
		values[i-1], values[i] = -values[i], values[i-1]
	}
	r, room := testkit.Must(receiver.New(code, receiver.Config{})), make([]byte, bits)
	sideBySide(b, func() float64 {
		out := testkit.Must(exec.CommandContext(b.Context(), peer, "1").Output())
		return testkit.Must(strconv.ParseFloat(strings.TrimSpace(string(out)), 64))
	}, rateOf(bits, func() {
		for piece := range slices.Chunk(values, 1<<15) {
			testkit.Must(r.Decode(room[:0], piece))
		}
	}))
	if s := r.Status(); !s.Locked || s.Since > 0 {
		b.Errorf("the lock did not hold: %+v", s)
	}
}
