package graph

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/lanes/elementary"
)

// Channel says how a simulated channel is used. What is not known is 0.
type Channel struct {
	// CodeRate is the information bits for each code bit sent.
	CodeRate float64
	// EsN0 is a symbol's energy over the density of the noise, as a ratio.
	EsN0 float64
}

// EsN0dB returns Es/N0 in decibels, to nine places, and whether it is known.
func (c Channel) EsN0dB() (decibels float64, known bool) {
	if c.EsN0 == 0 {
		return 0, false
	}
	return math.Round(1e10*elementary.Log10(c.EsN0))/1e9 + 0, true // adding 0 turns -0 into 0
}

// Channel declares that the block is a channel, so that results can report it.
func (s *Setup) Channel(c Channel) { s.block.Channel = c }

// The names of a channel's two ways to state its noise, as parameters and as variables.
const ebn0, esn0 = "ebn0", "esn0"

// channel returns what the flow's channels agree on. One that feeds another directly
// is only a part of it, and those that the variable ebn0 or esn0 sets go first.
func (c *compiler) channel() Channel {
	isChannel := func(b *block) bool { return b.Channel != Channel{} }
	var all, varied []Channel
	sets := map[*block]bool{}
	for _, b := range c.blocks {
		if !isChannel(b) {
			continue
		}
		for _, g := range b.given {
			sets[b] = sets[b] || g.used.index(ebn0) >= 0 || g.used.index(esn0) >= 0
		}
		last := true
		for _, e := range b.readers {
			if isChannel(e.to) {
				sets[e.to], last = sets[b], false
			}
		}
		if last {
			all = append(all, b.Channel)
		}
		if last && sets[b] {
			varied = append(varied, b.Channel)
		}
	}
	if varied != nil {
		all = varied
	}
	return Channel{
		CodeRate: common(all, func(c Channel) float64 { return c.CodeRate }),
		EsN0:     common(all, func(c Channel) float64 { return c.EsN0 }),
	}
}

// common returns the value that all the channels have, or 0.
func common(channels []Channel, value func(Channel) float64) float64 {
	if len(channels) == 0 || slices.ContainsFunc(channels, func(c Channel) bool { return math.Abs(value(c)/value(channels[0])-1) > 1e-9 }) {
		return 0
	}
	return value(channels[0])
}

// withEsN0 returns the flow with esn0 in place of its variable ebn0, if the named
// variables ask for that. So no flow has to be written for both.
func (f *Flow) withEsN0(named Vars) *Flow {
	at := f.vars.index(ebn0)
	if named.index(esn0) < 0 || f.vars.index(esn0) >= 0 || at < 0 {
		return f
	}
	g := *f
	g.vars, g.problems = slices.Clone(f.vars), slices.Clone(f.problems)
	g.vars[at].Name = esn0
	g.Sweep = slices.DeleteFunc(slices.Clone(f.Sweep), func(a Axis) bool { return a.Var == ebn0 })
	if named.index(ebn0) >= 0 {
		g.problems.add(location{file: f.Name}, "ebn0 and esn0 both set the noise; give one of them")
		g.vars = append(g.vars, f.vars[at])
	}
	return &g
}

// standsIn reports whether a value has esn0 where its text has ebn0.
func (c *compiler) standsIn(g given) bool { return c.byEsN0 && g.used.index(esn0) >= 0 }

// refuseStandIn reports a use of ebn0 that is not a channel's parameter of that name.
func (c *compiler) refuseStandIn(at location, owner, what string) {
	c.problems.add(at, "%s: esn0 cannot stand in for ebn0, which sets its %s; give the flow a variable esn0 of its own", owner, what)
}
