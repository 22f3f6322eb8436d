-- "create" builds a project with a track for each case, bounces each, and saves. "reload" opens it and bounces again.
-- Usage: project.lua create|reload FOLDER CLIP_LENGTH SPACING CASE...
-- A case is "label|plugin|channels|strict|a parameter to switch on".

local action, folder, clip_length, spacing = arg[1], arg[2], math.tointeger(arg[3]), math.tointeger(arg[4])

local function add_plugin(track, name, kind)
  local plugin = ARDOUR.LuaAPI.new_plugin(Session, name, kind, "")
  assert(not plugin:isnil(), "Ardour does not know " .. name)
  assert(track:add_processor_by_index(plugin, 0, nil, true) == 0, name .. " does not fit on the track")
  return plugin
end

local function switch_on(plugin, name)
  local instance, controls = plugin:to_insert():plugin(0), 0
  for port = 0, instance:parameter_count() - 1 do
    if instance:parameter_is_control(port) then
      if instance:parameter_label(port) == name then
        return assert(ARDOUR.LuaAPI.set_processor_param(plugin, controls, 1))
      end
      controls = controls + 1
    end
  end
  error("no parameter " .. name)
end

local function bounce(track, start, last_processor, name)
  local region = track:bounce_range(start, start + clip_length, ARDOUR.InterThreadInfo(), last_processor, true, name)
  assert(not region:isnil(), "no bounce of " .. name)
  return region
end

local function create_track(start, label, name, channels, strict, switch)
  local width, order = math.tointeger(channels), ARDOUR.PresentationInfo.max_order
  local tracks = Session:new_audio_track(width, math.max(width, 2), nil, 1, label, order, ARDOUR.TrackMode.Normal, true)
  local track = tracks:front()
  track:set_strict_io(strict == "strict")

  -- Lua cannot import a file, so the clip is a bounce of a generator.
  local generator = add_plugin(track, "Basilar Test Scene", ARDOUR.PluginType.Lua)
  local clip = bounce(track, start, generator, label .. "_dry")
  track:remove_processor(generator, nil, true)
  clip:to_audioregion():set_fade_in_active(false)
  clip:to_audioregion():set_fade_out_active(false)
  track:playlist():add_region(clip, Temporal.timepos_t(start), 1, false)

  local effect = add_plugin(track, name, ARDOUR.PluginType.VST3)
  -- Or it would spread a wide plugin's outputs round a circle of its own.
  track:panner_shell():set_bypassed(true)
  if switch ~= "" then
    switch_on(effect, switch)
  end
  -- The engine must run for a moment to deliver the parameter.
  sleep(0.2)
  bounce(track, start, effect, label .. "_wet")
end

local function bounce_again(start, label)
  local track = Session:route_by_name(label):to_track()
  bounce(track, start, track:nth_plugin(0), label .. "_reloaded")
end

AudioEngine:set_backend("None (Dummy)", "", "")
if action == "create" then
  assert(create_session(folder, "project", 48000), "no project")
else
  assert(load_session(folder, "project"), "the project does not load")
end
for index = 5, #arg do
  local handle_case = action == "create" and create_track or bounce_again
  handle_case((index - 4) * spacing, arg[index]:match("(.*)|(.*)|(.*)|(.*)|(.*)"))
end
assert(Session:save_state("", false, false, false, false, false) == 0, "the project was not saved")
close_session()
