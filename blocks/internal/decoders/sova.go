package decoders

import (
	"cmp"
	"slices"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/sova"
)

var rules = shared.Choices(sova.Battail)

var sovaSpec = sisoSpec("sova",
	"Decodes a convolutional code with the soft-output Viterbi algorithm.\n\ndocs/viterbi.md explains the rules and the threshold.",
	[]graph.Param{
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
		{Name: "scale", Type: graph.Float, Default: "1", Min: 0.01, Max: 1, Help: "multiplies the extrinsic outputs"},
	}, setUpSOVA)

func setUpSOVA(s *graph.Setup, d decoding) (graph.Maker, error) {
	config := sova.Config{
		Rule: sova.Rule(slices.Index(rules, s.Text("rule"))), Threshold: s.Float("threshold"), Depth: s.Int("depth"),
		BestEnd: s.Text("open_end") == "best", Scale: s.Float("scale"), Parallel: d.parallel,
	}
	if variance := s.Input("channel").Variance; variance > 0 {
		config.Threshold *= 2 / variance
	}
	if d.frame == nil {
		return streamSISO(s, d, config, sova.NewStream)
	}
	decoder, err := sova.NewDecoder(d.frame, config)
	if err != nil {
		return nil, err
	}
	s.Memory(decoder.Memory())
	return func(*graph.Env) (graph.Block, error) {
		decoder, err := sova.NewDecoder(d.frame, config)
		ops := lanes.New()
		return graph.Func(func(c *graph.Call) error {
			llrs := batchLLRs(c, floats)
			if err := decoder.DecodeBatch(&llrs); err != nil {
				return cmp.Or(checkNumbers(ops, c), err) // the first knows the frame's index
			}
			return nil
		}), err
	}, nil
}
