package peers_test

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/internal/testkit"
)

// BenchmarkRelease sets this tree's flowrun against that of an earlier release, which
// SOFTFLOW_RELEASE names. Both are timed as whole commands, start-up included.
func BenchmarkRelease(b *testing.B) {
	release, dir := peerPath(b, "SOFTFLOW_RELEASE"), b.TempDir()
	ours := filepath.Join(dir, "flowrun")
	if out, err := exec.Command("go", "build", "-o", ours, "../../cmd/flowrun").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	// run returns the standard output, and the microseconds taken.
	run := func(b *testing.B, program, args string) ([]byte, float64) {
		start := time.Now()
		out, err := exec.Command(program, strings.Fields("run "+args)...).Output()
		if err != nil {
			b.Fatal(program, args, err)
		}
		return out, float64(time.Since(start).Microseconds())
	}
	for _, work := range []string{
		"lte-turbo ebn0=0.7 --frames 6400",
		"lte-turbo k=1024 ebn0=1.4 early_stop=on --frames 48000",
		"ccsds-turbo ebn0=0.5 --frames 1920",
		"sova-turbo ebn0=1.5 rule=hagenauer --frames 6400", "sova-turbo ebn0=1.5 rule=battail --frames 6400",
		"bcjr-variants ebn0=3 algorithm=log-map --frames 1600", "bcjr-variants ebn0=3 algorithm=fixed-point --frames 1600",
		"bcjr-variants ebn0=3 schedule=forward --frames 1024", "bcjr-variants ebn0=3 schedule=combined --frames 1024",
		"stream-turbo ebn0=1.5 --frames 0 --time 2s",
		"conv ebn0=3 --frames 64000",
	} {
		simulate := func(b *testing.B, program string) func() float64 {
			return func() float64 {
				out, took := run(b, program, work+" --errors 0 --workers 1 --format json")
				var result struct{ Bits float64 }
				testkit.Must(0, json.Unmarshal(out, &result))
				return result.Bits / took
			}
		}
		name, _, _ := strings.Cut(work, " --")
		b.Run(name, func(b *testing.B) { sideBySide(b, simulate(b, release), simulate(b, ours)) })
	}

	b.Run("stream-decode periods=1", func(b *testing.B) {
		// The all-zero codeword of rate 1/2, as LLRs at about 2 dB.
		const bits = 1 << 19
		path, values, random := filepath.Join(dir, "stream.s8"), make([]byte, 2*bits), rand.New(rand.NewPCG(1, 2))
		for i := range values {
			values[i] = byte(int8(16 + 13*random.NormFloat64()))
		}
		testkit.Must(0, os.WriteFile(path, values, 0o600))
		decode := func(program string) func() float64 {
			return func() float64 {
				_, took := run(b, program, "stream-decode periods=1 gain=0.19 out_format=packed in="+path)
				return bits / took
			}
		}
		sideBySide(b, decode(release), decode(ours))
	})
}
