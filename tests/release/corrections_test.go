package release_test

// A correction is a reason why a run of a release counts otherwise today.
type correction struct {
	// block is the one that a refused resume must name.
	block string
	// inFlow says that the shipped flow was corrected and no block type, so that the
	// release's own file still gives the release's counts.
	inFlow bool
}

// corrections are by release and run. An entry is due only for a wrong result, or
// for a much faster method whose counts differ within sampling error.
var corrections = map[string]correction{
	// The block settled made a false error floor, so the flow has agreed in its place.
	"c74ccd1/lte-turbo-early": {block: "check", inFlow: true},
	// A butterfly is inverted in closed form, which rounds otherwise than elimination did.
	"c74ccd1/bcjr-forward":  {block: "decode"},
	"c74ccd1/bcjr-combined": {block: "decode"},
	// SOVA takes its metric differences before it normalises, so they round otherwise.
	"c74ccd1/sova-reliability":   {block: "dec1"},
	"c74ccd1/sova-turbo":         {block: "dec1"},
	"c74ccd1/sova-turbo-battail": {block: "dec1"},
	// These have moved from float64 to the vector kernels' integers, within sampling error.
	"c74ccd1/bcjr-log-map":     {block: "decode"},
	"c74ccd1/bcjr-fixed-point": {block: "decode"},
}
