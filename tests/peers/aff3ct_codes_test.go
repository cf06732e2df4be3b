package peers_test

import (
	"bytes"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/turbo"
)

// In debug mode the peer prints what enters and leaves each of its tasks.
var aff3ctEncoding = regexp.MustCompile(`Encoder_turbo::encode.*\n.*U_K = \[(.*)\]\n.*X_N = \[(.*)\]`)

// The second parity depends on the whole interleaver: two positions that were
// exchanged would escape only if they held equal bits in every message.
func TestCCSDSTurboCodeAgreesWithAFF3CT(t *testing.T) {
	const messages = 40
	peer := peerPath(t, "SOFTFLOW_AFF3CT")
	for _, k := range []int{1784, 3568, 7136, 8920} {
		t.Run(strconv.Itoa(k), func(t *testing.T) {
			args := fmt.Sprintf("-C TURBO -K %d --enc-sub-std CCSDS --itl-type CCSDS -i 1 -t 1 -m 9 -M 9 --sim-dbg --sim-max-fra %d", k, messages)
			out, err := exec.CommandContext(t.Context(), peer, strings.Fields(args)...).Output()
			encodings := aff3ctEncoding.FindAllSubmatch(out, -1)
			if err != nil || len(encodings) < messages {
				t.Fatalf("%s %s printed %d encodings: %v", peer, args, len(encodings), err)
			}
			code := testkit.Must(turbo.New(k, turbo.Config{Code: "ccsds", Rate: "1/3"}))
			got := make([]byte, code.CodeBits())
			for i, printed := range encodings {
				if err := code.Encode(got, printedBits(printed[1])); err != nil {
					t.Fatal(err)
				}
				if !bytes.Equal(got, inCCSDSOrder(printedBits(printed[2]), k)) {
					t.Fatalf("the codewords of message %d differ", i)
				}
			}
		})
	}
}

func printedBits(list []byte) (bits []byte) {
	for cell := range bytes.SplitSeq(list, []byte(",")) {
		bits = append(bits, bytes.TrimSpace(cell)[0]-'0')
	}
	return bits
}

// inCCSDSOrder takes the peer's codeword, which has one output after another,
// each with its tail. The second constituent's systematic tail, which the peer
// sends, is not in the standard.
func inCCSDSOrder(codeword []byte, k int) (steps []byte) {
	const tail = 4
	n := k + tail
	systematic, first, second := codeword[:n], codeword[n:2*n], codeword[2*n+tail:]
	for i := range n {
		steps = append(steps, systematic[i], first[i], second[i])
	}
	return steps
}
