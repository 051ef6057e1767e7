"""A continuous relaxation of thinning, which moves every slot at once and so scales to any aperture.

`run` has the method, and `kernels` its compiled loops. `sampled_pattern` gives it a subarray's pattern on the
samples of an FFT, and `field_limits` holds the field down in nulls. Where there are several subarrays,
`schedule` chooses which of them trade slots in the next run.
"""
