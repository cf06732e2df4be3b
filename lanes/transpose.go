package lanes

import "iter"

// side is the width and the height of what the tile kernel transposes.
const side = 16

// Transpose spreads up to N frames of len(batch)/N values each, which lie one
// after another in frames, over the lanes. Spare lanes get zeros. What follows the
// last whole frame, or the Nth, is not read.
func (o *Ops) Transpose(batch, frames []float32) {
	n := rowCount("batch", batch)
	count := frameCount(len(frames), n)
	if count < N {
		clear(batch)
	}
	if n < side || count < side {
		transpose(batch, frames, N, n, count, n)
		return
	}
	for i := range tiles(n, side) {
		for l := range tiles(count, side) {
			o.tile(batch[i*N+l:], frames[l*n+i:], N, n)
		}
	}
}

// Untranspose undoes [Ops.Transpose] for as many whole frames as fit into frames.
func (o *Ops) Untranspose(frames, batch []float32) {
	n := rowCount("batch", batch)
	count := frameCount(len(frames), n)
	if n < side || count < side {
		transpose(frames, batch, n, N, n, count)
		return
	}
	for i := range tiles(n, side) {
		for l := range tiles(count, side) {
			o.tile(frames[l*n+i:], batch[i*N+l:], n, N)
		}
	}
}

// Pack is [Ops.Transpose] for bits, which frames holds as bytes of 0 or 1.
func (o *Ops) Pack(batch []uint32, frames []byte) {
	n := len(batch)
	count := frameCount(len(frames), n)
	if n < N || count == 0 {
		pack(batch, frames, n, count)
		return
	}
	for i := range tiles(n, N) {
		o.pack(batch[i:i+N], frames[i:], n, count)
	}
}

// Unpack undoes [Ops.Pack] for as many whole frames as fit into frames.
func (o *Ops) Unpack(frames []byte, batch []uint32) {
	n := len(batch)
	count := frameCount(len(frames), n)
	if n < N || count == 0 {
		unpack(frames, batch, n, count)
		return
	}
	for i := range tiles(n, N) {
		o.unpack(frames[i:], batch[i:i+N], n, count)
	}
}

func frameCount(values, frameLen int) int { return min(values/max(frameLen, 1), N) }

// tiles yields where each piece of a size starts, to cover a length that is no
// less. The last overlaps its neighbour rather than run over the end.
func tiles(length, size int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := 0; at < length; at += size {
			if !yield(min(at, length-size)) {
				return
			}
		}
	}
}

func tile(dst, src []float32, dstStride, srcStride int) {
	transpose(dst, src, dstStride, srcStride, side, side)
}

// transpose takes the height and the width of src.
func transpose(dst, src []float32, dstStride, srcStride, height, width int) {
	for i := range height {
		for j, v := range src[i*srcStride:][:width] {
			dst[j*dstStride+i] = v
		}
	}
}

func pack(words []uint32, frames []byte, stride, count int) {
	clear(words)
	for l := range count {
		for i, bit := range frames[l*stride:][:len(words)] {
			words[i] |= uint32(bit&1) << (l & 31)
		}
	}
}

func unpack(frames []byte, words []uint32, stride, count int) {
	for l := range count {
		frame := frames[l*stride:][:len(words)]
		for i, word := range words {
			frame[i] = byte(word >> (l & 31) & 1)
		}
	}
}
