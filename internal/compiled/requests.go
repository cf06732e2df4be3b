package compiled

import (
	"context"

	"github.com/softflow-fec/softflow/graph"
)

// Requests are what the caller of a run has asked of it. A block's Drain and
// Context also end when another block fails, and a writer must tell the two
// apart: after a failure it still owes its reader all that came before.
type Requests struct {
	// Stop is done after an interrupt, or once the time is up.
	Stop context.Context
	// Cancel is the context that the run was given.
	Cancel context.Context
}

type requestsKey struct{}

// WithRequests returns the context from which a run derives those of its blocks.
func WithRequests(r Requests) context.Context { return context.WithValue(r.Cancel, requestsKey{}, r) }

// RequestsOf returns the requests to the run that a block is part of.
func RequestsOf(env *graph.Env) Requests {
	if r, ok := env.Context.Value(requestsKey{}).(Requests); ok {
		return r
	}
	return Requests{Stop: env.Drain, Cancel: env.Context}
}
