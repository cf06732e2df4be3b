package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/version"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/internal/stored"
	"github.com/softflow-fec/softflow/runtime/sweep"
)

// A kill loses at most checkpointPeriod of work, and the batches in flight.
const checkpointPeriod = time.Second

// Journal is a file that is open for more results, and locked against other runs.
type Journal struct {
	*Contents // so far
	file      *os.File
	shard     runtime.Shard
}

// Open opens or creates the journal of a sweep, whose Options must be set by then. The
// points may differ in ebn0, esn0 and the variables that any run on the file has
// swept. It refuses the file of another simulation, and then leaves it as it was.
func Open(path string, s *sweep.Sweep) (*Journal, error) {
	varying := []string{"ebn0", "esn0"}
	for _, axis := range slices.Concat(s.Axes, s.Flow.Sweep) {
		varying = append(varying, axis.Var)
	}
	j, e, err := openLocked(path, s.Options.Log)
	if err != nil {
		return nil, err
	}
	j.shard = cmp.Or(s.Options.Shard, allFrames)
	if len(j.Points) > 0 {
		varying = append(varying, j.run.Varying...)
	}
	// A swept variable may name a sub-flow, and the stored points need theirs too.
	points := slices.Clone(s.Points)
	for _, p := range j.Points {
		points = append(points, p.sweptInto(s.Points[0], varying))
	}
	flow := s.Flow.Include(s.Registry, points...)
	run := &runRecord{
		Flow: flow.Name, Source: string(flow.Source()), Seed: s.Options.Seed,
		Arithmetic: version.Results, Software: version.String(), Varying: union(varying),
	}
	if len(j.Points) > 0 {
		err = j.check(candidate{run, flow, s.Registry, s.Points[0]})
	}
	if err == nil {
		err = j.begin(e, run)
	}
	if err != nil {
		return nil, errors.Join(err, j.Close())
	}
	return j, nil
}

// allFrames is the shard of a run that is not split.
var allFrames = runtime.Shard{Index: 1, Count: 1}

func (j *Journal) check(other candidate) error {
	if err := j.admits(other, (*Point).matches); errors.As(err, &correctedError{}) {
		return fmt.Errorf("%s cannot be continued: %w. It can still be plotted and merged; use another file for new results", j.Path, err)
	} else if err != nil {
		return fmt.Errorf("%s holds the results of another simulation: %w. Use another file, or sweep a variable to keep several of its values in one", j.Path, err)
	}
	for _, p := range j.Points {
		if len(p.shards) > 0 && !slices.Equal(p.shards, []runtime.Shard{j.shard}) {
			return fmt.Errorf("%s holds shard %s and this run is shard %v; resume each shard in its own file, and merge them", j.Path, shardNames(p.shards), j.shard)
		}
	}
	return nil
}

// begin cuts off a torn last record, and records the run unless it equals the last one.
func (j *Journal) begin(e extent, run *runRecord) error {
	if err := j.file.Truncate(e.end); err != nil {
		return err
	}
	if _, err := j.file.Seek(e.end, 0); err != nil {
		return err
	}
	if e.end == 0 {
		if _, err := j.file.WriteString(preamble); err != nil {
			return err
		}
	}
	if reflect.DeepEqual(j.run, run) {
		return nil
	}
	if j.run == nil { // the first is written twice, since nothing after it can be read without it
		return j.write(&record{Run: run}, &record{Run: run})
	}
	return j.write(&record{Run: run})
}

// write returns once the records are on the disk.
func (j *Journal) write(records ...*record) (err error) {
	var data []byte
	for _, r := range records {
		if data, err = r.appendTo(data); err != nil {
			return fmt.Errorf("%s: %w", j.Path, err)
		}
		if err := j.apply(r); err != nil {
			return fmt.Errorf("%s: %w", j.Path, err)
		}
	}
	if _, err := j.file.Write(data); err != nil {
		return err
	}
	return j.file.Sync()
}

// Resume returns a Runner that continues each point where the journal ends, and
// records it as it goes.
func (j *Journal) Resume(run sweep.Runner) sweep.Runner {
	return func(ctx context.Context, plan *graph.Plan, options runtime.Options) (runtime.Result, error) {
		p, err := j.point(plan)
		if err != nil {
			return runtime.Result{Vars: plan.Vars}, err
		}
		options.From = p.Result
		show, saved := options.Progress, time.Now()
		var checkpointErr error
		options.Progress = func(result runtime.Result) error {
			if time.Since(saved) >= checkpointPeriod {
				saved, checkpointErr = time.Now(), j.save(p, result)
			}
			if checkpointErr != nil || show == nil {
				return checkpointErr
			}
			return show(result)
		}
		result, err := run(ctx, plan, options)
		reported := checkpointErr != nil && errors.Is(err, checkpointErr)
		if saveErr := j.save(p, result); saveErr != nil && !reported {
			err = errors.Join(err, saveErr)
		}
		return result, err
	}
}

func (j *Journal) point(plan *graph.Plan) (*Point, error) {
	settings, err := stored.Settings(plan)
	if err != nil {
		return nil, err
	}
	p := &Point{id: stored.Fingerprint(settings), settings: settings, Result: runtime.Result{Vars: plan.Vars, Channel: plan.Channel}}
	if j.byID[p.id] == nil {
		err = j.write(p.definition())
	}
	return j.byID[p.id], err
}

func (j *Journal) save(p *Point, result runtime.Result) error {
	advanced := result.Next > p.Result.Next
	if !advanced && (result.Next == 0 || result.StoppedBy == "" || result.StoppedBy == p.Result.StoppedBy) {
		return nil
	}
	return j.write((&Point{id: p.id, shards: []runtime.Shard{j.shard}, Result: result}).count())
}
