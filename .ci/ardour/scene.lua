ardour { type = "dsp", name = "Basilar Test Scene", category = "Utility" }

-- Bass notes in the centre, a tone on each side and unrelated hiss in each channel, so that every effect has work.

local position = 0
-- A reloaded project may fade the clip in, although its fades are off. Silence fades to the same.
local silent_samples = 512

function dsp_ioconfig()
  return { { audio_in = -1, audio_out = -1 } }
end

function dsp_run(_, outputs, length)
  for channel, output in ipairs(outputs) do
    local samples = output:array()
    for n = 1, length do
      local time = (position + n) / 48000
      local age = time % 0.5
      local envelope = math.min(1, 200 * age, 50 * (0.5 - age)) * math.exp(-4 * age)
      local notes = 0.2 * math.sin(2 * math.pi * 55 * time) + 0.1 * math.sin(2 * math.pi * (300 + 170 * channel) * time)
      samples[n] = position + n > silent_samples and envelope * notes + 0.03 * (math.random() - 0.5) or 0
    end
  end
  position = position + length
end
