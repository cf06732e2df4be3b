package bcjr

import "github.com/softflow-fec/softflow/phy/trellis"

type (
	float interface{ float32 | float64 }
	value interface{ int16 | float }
)

// countFrames returns how many frames a call's slices are meant to hold.
func countFrames[T float](frame *trellis.Frame, llrs *trellis.LLRs[T]) int {
	return max(len(llrs.Channel)/frame.CodeBits(), 1)
}

// portValues returns the number of LLRs that a frame has, in and out.
func portValues(frame *trellis.Frame) int64 {
	return 2*int64(frame.CodeBits()) + 3*int64(frame.MessageBits())
}

// frameRange returns the frames from one index up to another.
func frameRange[T float](frame *trellis.Frame, l *trellis.LLRs[T], from, to int) trellis.LLRs[T] {
	part := func(s []T, length int) []T {
		if s == nil {
			return nil
		}
		return s[from*length : to*length]
	}
	k, n := frame.MessageBits(), frame.CodeBits()
	return trellis.LLRs[T]{
		Channel: part(l.Channel, n), Prior: part(l.Prior, k),
		Posterior: part(l.Posterior, k), Extrinsic: part(l.Extrinsic, k), CodeExtrinsic: part(l.CodeExtrinsic, n),
	}
}

// shapedLike returns a slice for the given number of frames wherever the model has one. The
// slices belong to store, which gets each from allocate when it is first needed.
func shapedLike[T value](model *trellis.LLRs[float32], store *trellis.LLRs[T], frame *trellis.Frame, frames int, allocate func(int) []T) trellis.LLRs[T] {
	like := func(model []float32, store *[]T, length int) []T {
		if model == nil {
			return nil
		}
		if *store == nil {
			*store = allocate(frames * length)
		}
		return *store
	}
	k, n := frame.MessageBits(), frame.CodeBits()
	return trellis.LLRs[T]{
		Channel: like(model.Channel, &store.Channel, n), Prior: like(model.Prior, &store.Prior, k),
		Posterior: like(model.Posterior, &store.Posterior, k), Extrinsic: like(model.Extrinsic, &store.Extrinsic, k),
		CodeExtrinsic: like(model.CodeExtrinsic, &store.CodeExtrinsic, n),
	}
}

// outputs lists the slices that a decoder fills.
func outputs[T value](l *trellis.LLRs[T]) [3][]T {
	return [3][]T{l.Posterior, l.Extrinsic, l.CodeExtrinsic}
}

func convert[To, From float](dst []To, src []From) {
	for i, v := range src {
		dst[i] = To(v)
	}
}
