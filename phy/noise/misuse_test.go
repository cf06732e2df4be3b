package noise_test

import (
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/phy/noise"
)

func TestZeroValuesAreTheFirstSequences(t *testing.T) {
	for name, draw := range map[string]func(*noise.Source, *noise.Batch) any{
		"Bits": func(s *noise.Source, b *noise.Batch) any {
			var bits [32]byte
			var words [2]uint32
			s.Bits(bits[:])
			b.Bits(words[:])
			return [...]any{bits, words}
		},
		"Bernoulli": func(s *noise.Source, b *noise.Batch) any {
			var bits [32]byte
			var words [2]uint32
			s.Bernoulli(bits[:], 0.5)
			b.Bernoulli(words[:], 0.5)
			return [...]any{bits, words}
		},
		"Uniform": func(s *noise.Source, b *noise.Batch) any {
			var v [64]float32
			s.Uniform(v[:32])
			b.Uniform(v[32:])
			return v
		},
		"AddGaussian": func(s *noise.Source, b *noise.Batch) any {
			var v [64]float32
			s.AddGaussian(v[:32], v[:32], 1)
			b.AddGaussian(v[32:], v[32:], 1)
			return v
		},
		"Rayleigh": func(s *noise.Source, b *noise.Batch) any {
			var v [64]float32
			s.Rayleigh(v[:32])
			b.Rayleigh(v[32:])
			return v
		},
	} {
		if draw(new(noise.Source), new(noise.Batch)) != draw(noise.NewSource(0, 0), noise.NewBatch(0, 0)) {
			t.Errorf("%s differs from that of key 0 and frame 0", name)
		}
	}
}

func TestAPartOfARowIsFilledToo(t *testing.T) {
	for name, fill := range map[string]func(*noise.Batch, []float32){
		"Uniform":      (*noise.Batch).Uniform,
		"Rayleigh":     (*noise.Batch).Rayleigh,
		"AddGaussian":  func(b *noise.Batch, v []float32) { b.AddGaussian(v, v, 1) },
		"GaussianLLRs": func(b *noise.Batch, v []float32) { b.GaussianLLRs(v, []uint32{1, 2, 3, 4}, 1) },
	} {
		whole, part := slices.Repeat([]float32{7}, 128), slices.Repeat([]float32{7}, 100)
		fill(noise.NewBatch(1, 0), whole)
		if fill(noise.NewBatch(1, 0), part); !slices.Equal(part, whole[:100]) {
			t.Errorf("%s ends in %v, want %v", name, part[96:], whole[96:100])
		}
	}
}

func TestAShortInputIsOutOfRange(t *testing.T) {
	b, v := noise.NewBatch(1, 0), make([]float32, 128)
	for name, call := range map[string]func(){
		"AddGaussian":  func() { b.AddGaussian(v[:64], v[64:96], 1) },
		"GaussianLLRs": func() { b.GaussianLLRs(v[:64], []uint32{0}, 1) },
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s made up the values that it was not given", name)
				}
			}()
			call()
		}()
	}
}
