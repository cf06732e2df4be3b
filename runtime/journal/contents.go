package journal

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/internal/stored"
)

// Contents is what a journal holds: the latest counts of each point.
type Contents struct {
	Path   string
	Points []*Point // in the order of their first runs
	run    *runRecord
	byID   map[string]*Point
}

// Point is one point of a simulation.
type Point struct {
	Result runtime.Result
	// shards are the shards whose frames the result counts. It is empty before the first count.
	shards   []runtime.Shard
	settings map[string]string
	id       string
	// outdated lists the blocks that have been corrected since the point was counted.
	// [Contents.recompile] sets it.
	outdated []string
}

// Read reads a journal, also one that a run is still writing. Damage that it
// passes over goes to the log, unless that is nil.
func Read(path string, log *zerolog.Logger) (*Contents, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	c, _, err := load(file, cmp.Or(log, new(zerolog.Nop())))
	if err == nil && len(c.Results()) == 0 {
		return nil, fmt.Errorf("%s holds no results yet", path)
	}
	return c, err
}

func load(file *os.File, log *zerolog.Logger) (*Contents, extent, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, extent{}, err
	} else if !info.Mode().IsRegular() {
		return nil, extent{}, fmt.Errorf("%s is not an ordinary file, so it cannot hold results", file.Name())
	}
	c, e, err := parse(file.Name(), file, info.Size())
	if err != nil {
		return nil, e, fmt.Errorf("%s: %w", file.Name(), err)
	}
	if e.skipped > 0 {
		log.Warn().Str("file", c.Path).Int64("bytes", e.skipped).Msg("passed over damaged records")
	}
	if e.end < e.size {
		log.Warn().Str("file", c.Path).Int64("bytes", e.size-e.end).Msg("dropped a torn last record")
	}
	return c, e, nil
}

func parse(path string, file io.ReaderAt, size int64) (*Contents, extent, error) {
	c := &Contents{Path: path, byID: map[string]*Point{}}
	e, err := scan(file, size, c.apply)
	return c, e, err
}

func (c *Contents) apply(r *record) error {
	switch {
	case r.Run != nil:
		c.run = r.Run
	case c.run == nil:
		return errors.New("the record of the flow and the seed that must come before it is damaged")
	case r.Point != nil && c.byID[r.Point.ID] == nil:
		p := &Point{id: r.Point.ID, settings: r.Point.Settings, Result: runtime.Result{Vars: r.Point.Vars.Vars()}}
		p.Result.Channel = graph.Channel{CodeRate: r.Point.CodeRate, EsN0: r.Point.EsN0}
		c.Points, c.byID[p.id] = append(c.Points, p), p
	case r.Count != nil && c.byID[r.Count.ID] != nil:
		return c.byID[r.Count.ID].update(r.Count)
	}
	return nil
}

func (p *Point) update(r *countRecord) error {
	result, err := r.Tally.Result()
	result.Vars, result.Channel, p.shards = p.Result.Vars, p.Result.Channel, nil
	p.Result = result
	for _, s := range r.Shards {
		if s[0] < 1 || s[0] > s[1] {
			return fmt.Errorf("there is no shard %d/%d", s[0], s[1])
		}
		p.shards = append(p.shards, runtime.Shard{Index: s[0], Count: s[1]})
	}
	return err
}

func (p *Point) definition() *record {
	return &record{Point: &pointRecord{p.id, stored.VarsOf(p.Result.Vars), p.settings, p.Result.Channel.CodeRate, p.Result.Channel.EsN0}}
}

func (p *Point) count() *record {
	r := &countRecord{ID: p.id, Tally: stored.TallyOf(p.Result)}
	for _, s := range p.shards {
		r.Shards = append(r.Shards, [2]int{s.Index, s.Count})
	}
	return &record{Count: r}
}

// Results returns the results of the points that have been counted.
func (c *Contents) Results() (results []runtime.Result) {
	for _, p := range c.Points {
		if len(p.shards) == 0 {
			continue
		}
		if results = append(results, p.Result); missingShards(p.shards) != "" {
			results[len(results)-1].StoppedBy = incomplete
		}
	}
	return results
}

// Seed returns the seed of all the points.
func (c *Contents) Seed() uint64 { return c.run.Seed }

// FlowName returns the name by which the flow was last run.
func (c *Contents) FlowName() string { return c.run.Flow }

func (c *Contents) flow() (*graph.Flow, error) { return graph.Parse(c.run.Flow, []byte(c.run.Source)) }

// name describes a point by the variables in which the points may differ.
func (c *Contents) name(p *Point) string {
	vars := slices.DeleteFunc(slices.Clone(p.Result.Vars), func(v graph.Var) bool { return !slices.Contains(c.run.Varying, v.Name) })
	if len(vars) == 0 {
		return "its point"
	}
	return vars.String()
}
