package graph

import (
	"math"
	"math/big"
)

// checkPaces is to streams what a wanted length is to frames: two inputs that stem
// from one source alone must arrive in the proportion in which the block takes
// them. A block may have set a Rate without [Signal.Stretch], and [Signal.Split]
// keeps the Rate, so the streams are refused only if both measures say so.
func (c *compiler) checkPaces() {
	for _, b := range c.blocks {
		var first *edge
		for _, e := range b.feeds {
			switch {
			case e == nil || e.signal().Streams == 0 || e.signal().Rate == 0:
			case first == nil:
				first = e
			default:
				given, _ := new(big.Rat).Quo(e.signal().perSource(), first.signal().perSource()).Float64()
				byRate := first.signal().Rate / e.signal().Rate
				taken := float64(b.Consumes[e.input]) / float64(b.Consumes[first.input])
				if math.Abs(given/taken-1) > 1e-9 && math.Abs(byRate/taken-1) > 1e-9 && haveOneSource(first.from, e.from) {
					c.fail(b, e.at, "%s gives %.4g positions for each of %s, but %s takes %.4g; check the codes, and undo each puncturer and demux on the way",
						e.source(), given, first.source(), e.target(), taken)
				}
			}
		}
	}
}

func (e *edge) signal() Signal { return e.from.Out[e.output] }

func haveOneSource(blocks ...*block) bool {
	sources := 0
	for b := range upstream(blocks...) {
		if len(b.feeds) == 0 {
			sources++
		}
	}
	return sources == 1
}

// checkCuts refuses frames that cannot be paired. A block that cuts frames from a
// stream, or drops some, gives them as they come, in batches that no other block's match.
func (c *compiler) checkCuts() {
	// The block that cut each block's frames, or nil if none did. One that only
	// feedback reaches has no entry.
	cutters := map[*block]*block{}
	for _, b := range c.blocks {
		if len(b.feeds) == 0 {
			cutters[b] = nil
		}
		var first *edge
		for _, e := range b.feeds {
			if e == nil || e.feedback != nil {
				continue
			}
			switch _, known := cutters[e.from]; {
			case !known:
			case e.signal().Streams > 0:
				cutters[b] = b
			case first == nil:
				first, cutters[b] = e, cutters[e.from]
			case cutters[e.from] != cutters[first.from]:
				cut, other := e, first
				if cutters[cut.from] == nil {
					cut, other = other, cut
				}
				how, fix := "cut from a stream", "compare the streams, or write the frames to a file first"
				if cutters[cut.from].drops {
					how, fix = "thinned out", "join them before any are dropped"
				}
				c.fail(b, e.at, "the frames of %s are %s by %s, and do not keep step with those of %s; %s",
					cut.source(), how, cutters[cut.from].Name, other.source(), fix)
			}
		}
		if b.drops {
			cutters[b] = b
		}
	}
}
