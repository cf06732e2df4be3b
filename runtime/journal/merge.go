package journal

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

// incomplete is the reason given for a point that lacks a shard.
const incomplete runtime.Reason = "incomplete"

// A filePoint is a point as one file holds it.
type filePoint struct {
	*Point
	path string
}

// Merge sums the journals of one simulation. It refuses those that have counted the
// same frames, and warns of missing or unfinished shards and of blocks that have
// been corrected since.
func Merge(registry graph.Registry, files ...*Contents) (merged *Contents, warnings []string, err error) {
	if len(files) == 0 {
		return nil, nil, errors.New("there are no journals to merge")
	}
	run := *files[0].run
	merged = &Contents{run: &run, byID: map[string]*Point{}}
	for _, file := range files {
		run.Varying = union(run.Varying, file.run.Varying)
		file.recompile(registry)
	}
	parts := map[string][]filePoint{}
	for _, file := range files {
		if err := files[0].sameSimulation(file, registry, run.Varying); err != nil {
			return nil, nil, fmt.Errorf("%s and %s hold different simulations: %w", files[0].Path, file.Path, err)
		}
		for _, p := range file.Points {
			if len(p.shards) == 0 {
				continue
			}
			if parts[p.id] == nil {
				merged.byID[p.id] = &Point{id: p.id, settings: p.settings, Result: runtime.Result{Vars: p.Result.Vars, Channel: p.Result.Channel}, outdated: p.outdated}
				merged.Points = append(merged.Points, merged.byID[p.id])
			}
			parts[p.id] = append(parts[p.id], filePoint{p, file.Path})
		}
	}
	if err := sameRevisions(files); err != nil {
		return nil, nil, err
	}
	for _, p := range merged.Points {
		problems, err := p.sum(parts[p.id])
		if p.outdated != nil {
			problems = append(problems, correctedError{p.outdated, p}.Error())
		}
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", merged.name(p), err)
		}
		for _, problem := range problems {
			warnings = append(warnings, merged.name(p)+": "+problem)
		}
	}
	return merged, warnings, nil
}

// sameSimulation returns an error if two journals are of different simulations. It
// needs the flow's blocks and tables only if they were not written by the same
// command.
func (c *Contents) sameSimulation(other *Contents, registry graph.Registry, varying []string) error {
	if slices.ContainsFunc(other.Points, func(p *Point) bool { return c.byID[p.id] != nil }) && c.run.Source == other.run.Source {
		return sameRandomness(c.run, other.run)
	}
	flow, err := other.flow()
	if err != nil {
		return err
	}
	run := *other.run
	run.Varying = varying
	return c.admits(candidate{&run, flow, registry, other.Points[0].Result.Vars}, (*Point).sameFlow)
}

func (p *Point) sum(parts []filePoint) (problems []string, err error) {
	var sum runtime.Result
	reason := runtime.ByFrames
	var limit *filePoint // the first that was stopped by its limit on frames
	for i, part := range parts {
		for _, earlier := range parts[:i] {
			if err := overlap(earlier, part); err != nil {
				return nil, err
			}
		}
		if sum, err = sum.Add(part.Result); err != nil {
			return nil, err
		}
		p.shards = append(p.shards, part.shards...)
		switch own := part.Result.StoppedBy; {
		case own == runtime.ByErrors || own == runtime.ByTime:
			reason = own
		case own != runtime.ByFrames:
			problems = append(problems, fmt.Sprintf("shard %s in %s is not finished", shardNames(part.shards), part.path))
		case limit == nil:
			limit = &part
		case limit.Result.Next != part.Result.Next:
			problems = append(problems, fmt.Sprintf("%s ends at --frames %d and %s at %d", limit.path, limit.Result.Next, part.path, part.Result.Next))
		}
	}
	if sum.Vars, sum.Channel, sum.StoppedBy = p.Result.Vars, p.Result.Channel, reason; len(problems) > 0 {
		sum.StoppedBy = ""
	}
	p.Result = sum
	slices.SortFunc(p.shards, func(a, b runtime.Shard) int { return a.Index - b.Index })
	if missing := missingShards(p.shards); missing != "" {
		problems = append(problems, missing)
	} else if sum.StoppedBy == runtime.ByFrames { // the counts are those of an unsplit run, which can then continue them
		p.shards = []runtime.Shard{allFrames}
	}
	return problems, nil
}

// overlap returns an error if two files have counted the same frames. Shard i of n has
// the jobs whose index is i-1 modulo n.
func overlap(a, b filePoint) error {
	for _, x := range a.shards {
		for _, y := range b.shards {
			common := new(big.Int).GCD(nil, nil, big.NewInt(int64(x.Count)), big.NewInt(int64(y.Count))).Int64()
			if int64(x.Index-y.Index)%common == 0 {
				return fmt.Errorf("shard %v in %s and shard %v in %s overlap, so frames would count twice; leave one out", x, a.path, y, b.path)
			}
		}
	}
	return nil
}

// missingShards describes the shards that are missing from a sorted list of disjoint
// ones. It returns "" if the list covers all frames.
func missingShards(shards []runtime.Shard) string {
	const maxNamed = 20
	have, count := new(big.Rat), shards[0].Count
	for _, s := range shards {
		have.Add(have, big.NewRat(1, int64(s.Count)))
	}
	if have.IsInt() {
		return ""
	}
	if count-len(shards) > maxNamed || slices.ContainsFunc(shards, func(s runtime.Shard) bool { return s.Count != count }) {
		return fmt.Sprintf("shards with %v of the frames are missing", have.Sub(big.NewRat(1, 1), have))
	}
	var lacking []runtime.Shard
	for i := range count {
		if s := (runtime.Shard{Index: i + 1, Count: count}); !slices.Contains(shards, s) {
			lacking = append(lacking, s)
		}
	}
	return "missing shard " + shardNames(lacking)
}

func shardNames(shards []runtime.Shard) string {
	names := make([]string, len(shards))
	for i, s := range shards {
		names[i] = s.String()
	}
	return strings.Join(names, ", ")
}
