package cluster

import (
	"context"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
	"golang.org/x/sync/semaphore"
)

// A budget is the memory that a process's jobs share. A job that needs more than one
// core's share may leave other cores idle.
type budget struct {
	total, share int64
	free         *semaphore.Weighted
}

func newBudget(total int64, cores int) *budget {
	return &budget{total, max(total/int64(cores), 1), semaphore.NewWeighted(total)}
}

// run waits until the memory that a plan needs is free, and then runs it.
func (b *budget) run(ctx context.Context, plan *graph.Plan, options runtime.Options) (runtime.Result, error) {
	for options.Memory = b.share; options.Memory < b.total; options.Memory = min(2*options.Memory, b.total) {
		if _, err := runtime.Check(plan, options); err == nil {
			break
		}
	}
	if err := b.free.Acquire(ctx, options.Memory); err != nil {
		return runtime.Result{}, err
	}
	defer b.free.Release(options.Memory)
	return runtime.Run(ctx, plan, options)
}
