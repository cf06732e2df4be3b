package decoders

import (
	"errors"
	"slices"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/sova"
	"github.com/softflow-fec/softflow/phy/trellis"
)

var rules = shared.Choices(sova.Battail)

var sovaSpec = siso.Trellis(graph.Spec{
	Type:         "sova",
	About:        "Decodes a convolutional code with the soft-output Viterbi algorithm.\n\ndocs/viterbi.md explains the rules and the threshold.",
	TakesStreams: true,
	Params: []graph.Param{
		{Name: "rule", Default: "hagenauer", Choices: rules, Help: "which rival paths lower a bit's reliability; battail with no depth is max-log BCJR"},
		{
			Name: "threshold", Type: graph.Float, Max: 1e30,
			Help: "the largest posterior, in received values of amplitude 1: times 2 over the channel's noise variance, if that is known; 0 for no limit",
		},
		{Name: "depth", Type: graph.Int, Max: 1 << 12, Help: "the later steps at which a bit can still be updated; 0, which is fastest, for all"},
		{
			Name: "open_end", Default: "merge", Choices: []string{"merge", "best"},
			Help: "where a frame ends open: count all survivors as rivals of the best, or ignore them, which overrates the last bits",
		},
		{Name: "overlap", Type: graph.Int, Max: 1 << 16, Help: "only in a loop of streams: the steps that it reads beyond those it decides; by default 5 constraint lengths, more if punctured, and at least depth"},
		{Name: "scale", Type: graph.Float, Default: "1", Min: 0.01, Max: 1, Help: "multiplies the extrinsic outputs"},
	},
}, setUpSOVA)

var errOverlap = errors.New("overlap applies only in a loop of streams; leave it out here")

func setUpSOVA(s *graph.Setup, task siso.Task) (graph.Maker, error) {
	config := sova.Config{
		Rule: sova.Rule(slices.Index(rules, s.Text("rule"))), Threshold: s.Float("threshold"), Depth: s.Int("depth"),
		BestEnd: s.Text("open_end") == "best", Scale: s.Float("scale"), Parallel: task.Parallel,
	}
	if variance := s.Input("channel").Variance; variance > 0 {
		config.Threshold *= 2 / variance
	}
	s.Revision(1) // metric differences round otherwise than in the first release
	if task.Frame == nil {
		s.Windows(sovaModule(s, task, config))
		maker, err := streamSISO(s, task, config, sova.NewStream)
		if s.Has("overlap") { // a loop of streams does not call the maker
			maker = func(*graph.Env) (graph.Block, error) { return nil, errOverlap }
		}
		return maker, err
	}
	if s.Has("overlap") {
		return nil, errOverlap
	}
	s.KeepsNoState()
	decoder, err := sova.NewDecoder(task.Frame, config)
	if err != nil {
		return nil, err
	}
	s.Memory(decoder.Memory())
	return func(env *graph.Env) (graph.Block, error) {
		decoder, err := sova.NewDecoder(task.Frame, config)
		return siso.BatchBlock(env, func(_ *graph.Call, llrs *trellis.LLRs[float32]) error { return decoder.DecodeBatch(llrs) }), err
	}, nil
}
