package graph_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
)

func edited(t *testing.T, edits ...string) string {
	t.Helper()
	return replaced(t, turbo, edits...)
}

func wantProblems(t *testing.T, err error, want ...string) {
	t.Helper()
	var problems graph.Problems
	if !errors.As(err, &problems) || len(problems) != len(want) {
		t.Fatalf("got\n%v\nwant %d problems", err, len(want))
	}
	for i, p := range problems {
		if !strings.HasPrefix(p.String(), want[i]) {
			t.Errorf("got  %s\nwant %s", p, want[i])
		}
	}
}

// Each mistake gives one message, and none that only follow from it.
func TestOneMistakeOneMessage(t *testing.T) {
	for want, edits := range map[string][]string{
		`6: dec1: type: unknown block type "sisso"; did you mean "siso"?`:             {"type: siso", "type: sisso"},
		`6: dec1: unknown parameter "algorihm"; did you mean "algorithm"?`:            {"siso, algorithm", "siso, algorihm"},
		`6: dec1: algorithm: unknown choice "sova"; it must be map or max-log`:        {"algorithm: $algorithm", "algorithm: sova"},
		`4: src: unknown variable "kk"`:                                               {"$k", "$kk"},
		`4: src: length (from k=-3): -3 is out of range; it must be from 0 to`:        {"k: 8", "k: -3"},
		`4: src: length (from k=8.5): "8.5" is not a whole number`:                    {"k: 8", "k: 8.5"},
		`4: src: snr (from snr=0,5): "0,5" has a comma`:                               {"snr: 1", `snr: "0,5"`},
		`4: src: the output "out" would have frames of 100000000 LLRs; a frame has`:   {"k: 8", "k: 1e8"},
		`4: src: "133" stands alone; inside { } quote a value that has commas`:        {"length: $k", "code: 171,133"},
		`14: dec2: unknown input "priro"; did you mean "prior"?`:                      {"dec2.prior", "dec2.priro"},
		`14: dec1: say which output, as in dec1.extrinsic`:                            {"dec1.extrinsic", "dec1"},
		`14: dec2: "extrinsic" is an output, so no edge can end there`:                {"dec2.prior", "dec2.extrinsic"},
		`13: unknown block "spilt"; did you mean "split"?`:                            {"- split ->", "- spilt ->"},
		`7: dec2: the input "channel" is open; add an edge that brings LLRs to dec2.`: {"  - split -> dec2\n", ""},
		`14: dec2.channel is fed twice, by dec1.extrinsic here and by split.out`:      {"dec2.prior", "dec2.channel"},
		`16: dec2.posterior gives LLRs but out.in takes bits; put a hard_decision`:    {"type: sink", "type: bit_sink"},
		`19: dec1: back.out gives frames of 4 LLRs but dec1.prior takes 8`:            {"back: {type: pass}", "back: {type: halve, code: x}"},
		`8: back: the parameter "code" is missing; add it (the code)`:                 {"back: {type: pass}", "back: {type: halve}"},
		`8: back: code: it is bad`:                                                    {"back: {type: pass}", "back: {type: halve}", "length: $k", "code: bad"},
		`12: split: src.out gives a stream of LLRs, but this pass works on frames`:    {"k: 8", "k: 0"},
		`10: out: the setup of type buggy panicked: the spec has no parameter`:        {"type: sink", "type: buggy"},
		`18: the cycle dec1 -> dec2 -> back -> dec1 has no feedback edge; move one of its edges to feedback, as in {edge: back.out -> dec1.prior`: {
			"feedback:\n  - {edge: back -> dec1.prior, iterations: 4, until: check, early_stop: $stop}", "  - back -> dec1.prior",
		},
		`19: feedback: split.out -> dec1.prior closes no cycle`:                {"edge: back", "edge: split"},
		`19: feedback: the number of iterations is missing`:                    {"iterations: 4, ", ""},
		`19: feedback: early_stop is on, but nothing says when`:                {"until: check, ", "", "stop: off", "stop: on"},
		`19: feedback: until takes frames of 1 bit`:                            {"until: check", "until: back", "stop: off", "stop: on"},
		`19: feedback: until names check, which the loop does not feed`:        {"dec2.posterior -> check", "split -> check", "stop: off", "stop: on"},
		`10: out: it cannot report every iteration of a loop that stops early`: {"type: sink", "type: watch", "stop: off", "stop: on"},
		`8: blocks: "dec2" is given twice, here and on line 7`:                 {"  back:", "  dec2: {type: siso}\n  back:"},
		`5: not valid YAML: a tab indents this line`:                           {"  split:", "\tsplit:"},
		`1: version "2" is not known; this release reads version 1`:            {"version: 1", "version: 2\nnovelty: yes"},
		`1: the file does not state its version`:                               {"version: 1\n", ""},
		`21: the file: unknown key "stopp"; did you mean "stop"?`:              {"\nstop:", "\nstopp:"},
		`20: sweep: steps of -0.1 never lead from 0 to 0.3`:                    {"step: 0.1", "step: -0.1"},
		`20: sweep: steps of 1e-09 from 0 to 0.3 make more than 10000 points`:  {"step: 0.1", "step: 1e-9"},
		`21: stop: time: "soon" is not a span of time`:                         {"2m", "soon"},
		`22: a second document starts here`:                                    {"2m}\n", "2m}\n--- {a: 1}\n"},
		` the flow has no end, so it would do nothing`:                         {"type: sink", "type: pass"},
	} {
		t.Run(want, func(t *testing.T) {
			_, err := compile(t, edited(t, edits...))
			wantProblems(t, err, "f.yaml:"+want)
		})
	}
}

func TestAllMistakesComeAtOnce(t *testing.T) {
	_, err := compile(t, edited(t, "$k", "$kk", "type: siso", "type: sisso", "dec2.prior", "dec2.priro", "type: sink", "type: bit_sink", "2m", "soon"))
	wantProblems(t, err, "f.yaml:4:", "f.yaml:6:", "f.yaml:14:", "f.yaml:16:", "f.yaml:21:")
}

func TestBuilderBlamesTheGoLine(t *testing.T) {
	_, err := graph.New("built").Add("src", "source", graph.Params{"lngth": "3"}).Compile(toys(t))
	if err == nil || !strings.HasPrefix(err.Error(), "problems_test.go:") || !strings.Contains(err.Error(), `"length"`) {
		t.Error(err)
	}
}

func TestLoopsThatWaitForEachOther(t *testing.T) {
	flow := graph.New("two").Add("src", "source", nil)
	for _, pair := range [][2]string{{"a", "b"}, {"b", "a"}} {
		own, other := pair[0], pair[1]
		flow.Add(own, "siso", nil).Add(own+"_test", "test", nil).Add(own+"_out", "sink", nil).
			Connect("src -> " + own + ".posterior -> " + own + "_out").
			Connect(own + ".posterior -> " + own + "_test").Connect(other + ".posterior -> " + own + "_test.also").
			Loop(graph.Feedback{Edge: own + ".extrinsic -> " + own + ".prior", Iterations: 2, Until: own + "_test"})
	}
	if _, err := flow.Compile(toys(t)); err == nil || !strings.Contains(err.Error(), "waits for another") {
		t.Error(err)
	}
}

func TestOutputMayNotBeTheInput(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "data"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(file, nil, 0o600), os.Link(file, link)); err != nil {
		t.Fatal(err)
	}
	_, err := compile(t, edited(t, "length: $k", "path: '"+file+"'", "type: sink", "type: sink, path: '"+link+"'"))
	wantProblems(t, err, "f.yaml:10: out: "+link+" is both an input and an output")
}

func TestLimits(t *testing.T) {
	var aliases, blocks strings.Builder
	aliases.WriteString("version: 1\nblocks:\n  b: &big {")
	for i := range 1500 {
		fmt.Fprintf(&aliases, "p%d: 1, ", i)
	}
	aliases.WriteString("}\n")
	blocks.WriteString("version: 1\nblocks:\n")
	for i := range 1500 {
		fmt.Fprintf(&aliases, "  b%d: *big\n", i)
		fmt.Fprintf(&blocks, "  b%d: source\n", i)
	}
	for want, source := range map[string]string{
		"at most 1 MiB":             turbo + strings.Repeat("#", 1<<20),
		"more than 200000 brackets": "version: 1\nedges: [" + strings.Repeat("a,", 400_000) + "]",
		"more than 100000 values":   aliases.String(),
		"from 1 to 500 blocks":      blocks.String(),
		"depth":                     "about: " + strings.Repeat("[", 100_000),
		"at most 16 KiB":            edited(t, "k: 8", "k: "+strings.Repeat("1", 10_000), "$k", strings.Repeat("$k", 3000)),
		"more than 256 KiB":         edited(t, "edges:", "edges:\n  - &long "+strings.Repeat(" $e", 5000)+" check -> out"+strings.Repeat("\n  - *long", 9000), "k: 8", "k: 8, e: ''"),
		"not text":                  "\x00\x01",
		"is empty":                  "# nothing\n",
	} {
		if _, err := compile(t, source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.200v, want %q", err, want)
		}
	}
}

func TestRegistryIsAValue(t *testing.T) {
	before := toys(t)
	spec, _ := before.Spec("PASS")
	if _, err := before.With(spec); err == nil {
		t.Error("a type was registered twice")
	}
	spec.Type = "other"
	after, err := before.With(spec)
	if err != nil || len(after.Types()) != len(before.Types())+1 {
		t.Errorf("%v became %v: %v", before.Types(), after.Types(), err)
	}
	spec.Params = []graph.Param{{Name: "n", Type: graph.Int, Default: "x"}}
	if _, err := before.With(spec); err == nil || !strings.Contains(err.Error(), "the default of n") {
		t.Error(err)
	}
}

func FuzzFlowFile(f *testing.F) {
	f.Add(turbo)
	f.Add("version: 1\nblocks: {a: &x source, b: sink, c: *x}\nedges: [a -> b]\nsweep: {x: 0:1:2}")
	f.Add(withParts)
	registry := toys(f)
	f.Fuzz(func(t *testing.T, source string) {
		flow, err := graph.Parse("f.yaml", []byte(source))
		if err == nil {
			_, _ = flow.Points(nil, nil)
			var plan *graph.Plan
			if plan, err = flow.Compile(registry); err == nil {
				wantSameMeaning(t, flow, registry, plan)
			}
		}
		if problems := (graph.Problems{}); err != nil && (!errors.As(err, &problems) || len(problems) == 0) {
			t.Errorf("%T is not a list of problems: %[1]v", err)
		}
	})
}
