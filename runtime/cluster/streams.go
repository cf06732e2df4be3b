package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The server's error codes that the client library has no name for.
const (
	codeAccountFull      jetstream.ErrorCode = 10002
	codeServerFull       jetstream.ErrorCode = 10023
	codeMaxStreams       jetstream.ErrorCode = 10027
	codeNoStorage        jetstream.ErrorCode = 10047
	codeMaxBytesRequired jetstream.ErrorCode = 10113
	codeMaxStreamBytes   jetstream.ErrorCode = 10122
)

// Where the server requires a size limit, a JetStream stream gets the largest in this
// range that it grants. The upper end holds the jobs of some 10,000 cores.
const minStreamBytes, maxStreamBytes = 64 << 10, 64 << 20

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	var refusal *jetstream.APIError
	return errors.As(err, &refusal) && slices.Contains(codes, refusal.ErrorCode)
}

// explain names the server's setting that an error comes from.
func explain(err error) error {
	var advice string
	switch {
	case hasCode(err, jetstream.JSErrCodeJetStreamNotEnabledForAccount):
		advice = "the server must run as nats-server -js, with JetStream enabled for the user's account"
	case hasCode(err, jetstream.JSErrCodeJetStreamNotEnabled), errors.Is(err, nats.ErrNoResponders):
		advice = "JetStream does not answer; the server must run as nats-server -js"
	case hasCode(err, codeMaxStreams):
		advice = "the account's max_streams must leave room for " + jobStream + " and " + answerStream
	case hasCode(err, jetstream.JSErrCodeMaximumConsumersLimit):
		advice = "the account's max_consumers must allow one consumer for the workers and one for each run"
	case hasCode(err, codeAccountFull, codeServerFull, codeNoStorage):
		advice = "JetStream's storage is used up; free some, or raise max_file"
	case hasCode(err, codeMaxStreamBytes):
		advice = "the account's disk_max_stream_bytes is too small"
	case hasCode(err, jetstream.JSErrCodeStreamMessageExceedsMaximum):
		advice = "the stream's max_msg_size is too small"
	default:
		return err
	}
	return fmt.Errorf("%s: %w", advice, err)
}

// declare creates the JetStream streams and the workers' consumer, unless they exist.
// An operator may have created them beforehand, for example with replicas. It looks
// them up first, because a server at one of its limits refuses to create even what
// exists already.
func (q *queue) declare(ctx context.Context, timeout time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	defer context.AfterFunc(q.denied, cancel)()
	for _, config := range []jetstream.StreamConfig{
		{Name: answerStream, Subjects: []string{answerSubjects + "*"}, MaxAge: time.Hour},
		{Name: jobStream, Subjects: []string{jobSubjects + "*"}, MaxAge: jobLifetime, Retention: jetstream.WorkQueuePolicy},
	} {
		_, err := q.js.Stream(ctx, config.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			if err = q.createStream(ctx, config); err != nil {
				if _, lookupErr := q.js.Stream(ctx, config.Name); lookupErr == nil {
					continue // another process has created it meanwhile
				}
			}
		}
		if err != nil {
			return explain(err)
		}
	}
	if q.hasWorkersConsumer(ctx) {
		return nil
	}
	_, err := q.js.CreateOrUpdateConsumer(ctx, jobStream, jetstream.ConsumerConfig{
		Durable: workersName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: ackWait, MaxAckPending: -1, MaxWaiting: 1 << 16,
	})
	if err != nil && !q.hasWorkersConsumer(ctx) {
		return explain(err)
	}
	return nil
}

func (q *queue) hasWorkersConsumer(ctx context.Context) bool {
	consumer, err := q.js.Consumer(ctx, jobStream, workersName)
	return err == nil && consumer.CachedInfo().Config.AckWait == ackWait
}

func (q *queue) createStream(ctx context.Context, config jetstream.StreamConfig) error {
	_, err := q.js.CreateStream(ctx, config)
	if !hasCode(err, codeMaxBytesRequired) {
		return err
	}
	account, err := q.js.AccountInfo(ctx)
	if err != nil {
		return err
	}
	config.MaxBytes = maxStreamBytes
	if limit := account.Limits.MaxStore; limit > 0 { // the size is reserved, and the other stream needs room too
		config.MaxBytes = min(max(limit/4, minStreamBytes), maxStreamBytes)
	}
	if config.Retention == jetstream.WorkQueuePolicy {
		config.Discard = jetstream.DiscardNew // old answers have been read, but old jobs are the most urgent
	}
	for {
		_, err := q.js.CreateStream(ctx, config)
		if config.MaxBytes /= 2; config.MaxBytes < minStreamBytes || !hasCode(err, codeMaxStreamBytes, codeNoStorage) {
			return err
		}
	}
}
