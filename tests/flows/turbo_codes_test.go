package flows_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// throughPipe runs a flow from standard input to standard output.
func throughPipe(t *testing.T, flow string, in []byte, vars ...string) []byte {
	t.Helper()
	var out bytes.Buffer
	flowtest.Run(t, flow, runtime.Options{Stdin: bytes.NewReader(in), Stdout: &out}, vars...)
	return out.Bytes()
}

func TestTurboEncodeReproducesTheLTEVectors(t *testing.T) {
	for _, k := range []int{40, 112, 168} {
		name := fmt.Sprintf("lte/ref_k%d_", k)
		got := throughPipe(t, "turbo-encode", nil, "in="+testkit.Vector(t, name+"u.npy"), "out_format=bits", fmt.Sprint("k=", k))
		if !bytes.Equal(got, slices.Concat(testkit.Frames[byte](t, name+"x.npy")...)) {
			t.Errorf("K = %d differs", k)
		}
	}
}

func TestTurboDecodeUndoesTurboEncode(t *testing.T) {
	message := testkit.RandomBits(1, 3*1784)
	for _, code := range []string{"code=umts", "code=ccsds rate=1/2", "code=ccsds rate=1/6", "code=1,5/7 interleaver=random:3 rate=1/2"} {
		vars := strings.Fields(code + " k=1784 in_format=bits out_format=bits")
		codewords := throughPipe(t, "turbo-encode", message, vars...)
		for i := 0; i < len(codewords); i += 41 {
			codewords[i] ^= 1
		}
		if !bytes.Equal(throughPipe(t, "turbo-decode", codewords, vars...), message) {
			t.Errorf("%s: the message differs", code)
		}
	}
}

// A loop that is wired or told wrongly gains nothing from its iterations. Each
// point lies beyond its code's waterfall, where one iteration is far from enough.
func TestConcatenationsGainFromIterations(t *testing.T) {
	for _, point := range []string{
		"turbo k=400 ebn0=2",
		"turbo k=400 ebn0=2 code=umts algorithm=map",
		"turbo k=400 ebn0=2.5 rate=1/2 second_termination=none",
		"turbo k=400 ebn0=2 code=1,15/13 termination=tail-biting",
		"turbo k=400 ebn0=2 code=1,5/7 second_code=1,33/23,25/23 early_stop=on",
		"turbo k=400 ebn0=2 code=1,0,5/7;0,1,7/5",
		"turbo k=400 ebn0=3.2 channel=rayleigh modulation=qpsk",
		"serial-turbo k=400 ebn0=2",
		"serial-turbo k=400 ebn0=2.5 puncture=11,10 algorithm=map early_stop=on",
		"serial-turbo k=400 ebn0=3.5 code=7,5 inner_code=2/3",
		"ccsds-turbo ebn0=1.6 rate=1/2",
		"ccsds-turbo ebn0=0.7 rate=1/4 algorithm=max-log",
		"ccsds-turbo ebn0=0.4 rate=1/6 early_stop=on",
	} {
		flow, vars := strings.Fields(point)[0], strings.Fields(point)[1:]
		once := flowtest.Count(t, flow, 256, append(vars, "iterations=1")...)
		all := flowtest.Count(t, flow, 256, vars...)
		// At a frame error rate of 1%, one sample in 10,000 has more than 10 of 256 wrong.
		if once.FrameErrors < 64 || all.FrameErrors > 10 {
			t.Errorf("%s: %d frames are wrong after one iteration and %d after all", point, once.FrameErrors, all.FrameErrors)
		}
	}
}

func TestAReaderLearnsItsLengthThroughTheCodingBlocks(t *testing.T) {
	const flow = `
version: 1
blocks:
  bits:         {type: read_bits, path: message.bits}
  append:       {type: crc_append, crc: lte-8}
  permute:      {type: interleaver, law: random}
  encode:       {type: conv_encoder, code: gsm, length: 48}
  codewords:    {type: write, path: codewords.bits}
  llrs:         {type: read_llrs, path: received.f32}
  deinterleave: {type: deinterleaver, law: random}
  depuncture:   {type: depuncturer, pattern: 3/4, code: dvb-s}
  part:         {type: demux}
  upper:        {type: bcjr, code: 171, length: 41}
  lower:        {type: bcjr, code: 133, length: 41}
  messages:     {type: write, path: messages.f32}
edges:
  - bits -> append -> permute -> encode -> codewords
  - llrs -> deinterleave -> depuncture -> part
  - part.first -> upper.channel
  - part.second -> lower.channel
  - upper.extrinsic -> lower.prior
  - lower.posterior -> messages
`
	lengths := map[string]int{}
	for _, node := range testkit.Must(flowtest.Compile(flow)).View().Nodes {
		if len(node.In) == 0 {
			lengths[node.Name] = node.Out[0].Len
		}
	}
	// 47 steps are 15 periods of 4 bits sent, and 3 more.
	if lengths["bits"] != 40 || lengths["llrs"] != 63 {
		t.Errorf("the readers' frames have %v", lengths)
	}
}

// Through a useless channel every frame is as likely as any other, so 15 of the
// 128 frames of 4 + 3 bits pass the check and are wrong.
func TestUndetectedErrorsFollowTheirClosedForm(t *testing.T) {
	const frames, want = 20000, 15.0 / 128
	count := flowtest.Count(t, `
version: 1
blocks:
  source: {type: random_bits, length: 4}
  append: {type: crc_append, crc: 0xb}
  map:    {type: mapper}
  noise:  {type: awgn, ebn0: -70}
  demap:  {type: demapper}
  decide: {type: hard_decision}
  check:  {type: crc_check}
  missed: {type: undetected_counter}
edges:
  - source -> append -> map -> noise -> demap -> decide -> check
  - source -> missed.sent
  - check.out -> missed.decoded
  - check.passed -> missed.passed
`, frames)
	if math.Abs(count.FER()-want) > 4*math.Sqrt(want*(1-want)/frames) {
		t.Errorf("%v of the frames pass wrongly, want %v", count.FER(), want)
	}
}

// A turbo code with a CRC on 16-QAM, whose demapper may stand inside the loop.
const codedModulation = `
version: 1
vars: {ebn0: 3, early_stop: off}
blocks:
  source:       {type: random_bits, length: 488}
  append:       {type: crc_append, crc: lte-24b}
  encode:       {type: turbo_encoder, code: lte}
  map:          {type: mapper, modulation: 16qam}
  noise:        {type: awgn, ebn0: $ebn0}
  demap:        {type: demapper}
  split:        {type: turbo_split}
  dec1:         {type: bcjr}
  dec2:         {type: bcjr}
  join:         {type: turbo_join}
  interleave:   {type: interleaver}
  deinterleave: {type: deinterleaver}
  restore:      {type: deinterleaver}
  decide:       {type: hard_decision}
  check:        {type: crc_check}
  count:        {type: error_counter}
edges:
  - source -> append -> encode -> map -> noise -> demap -> split
  - split.first -> dec1.channel
  - split.second -> dec2.channel
  - dec1.extrinsic -> interleave -> dec2.prior
  - dec2.extrinsic -> deinterleave
  - dec1.code_extrinsic -> join.first
  - dec2.code_extrinsic -> join.second
  - dec2.posterior -> restore -> decide -> check
  - check.out -> count.decoded
  - source -> count.sent
feedback:
  - {edge: deinterleave -> dec1.prior, iterations: 8, until: check.passed, early_stop: $early_stop}
  - {edge: join -> demap.prior, iterations: 8}
`

func TestACRCStopsALoopEarly(t *testing.T) {
	run := func(stop string) runtime.Result {
		return flowtest.Run(t, codedModulation, runtime.Options{Seed: 1, Stop: graph.Stop{Frames: 320}}, "early_stop="+stop)
	}
	full, early := run("off"), run("on")
	// A frame that passes 24 bits is right, so stopping there loses none.
	if got, limit := early.Counts[0].FrameErrors, full.Counts[0].FrameErrors; got > limit || limit > 32 {
		t.Errorf("%d frames are wrong with early stopping and %d without", got, limit)
	}
	if mean := early.Means[0].Value(); mean < 1.5 || mean > 6 {
		t.Errorf("a frame takes %v of 8 iterations", mean)
	}
}
