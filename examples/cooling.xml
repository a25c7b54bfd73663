<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <or><gate name="no_power"/><gate name="too_few_pumps"/><basic-event name="inlet_blocked"/></or>
    </define-gate>
    <define-gate name="no_power">
      <and><basic-event name="grid"/><basic-event name="diesel"/></and>
    </define-gate>
    <define-gate name="too_few_pumps">
      <atleast min="2"><basic-event name="pump_a"/><basic-event name="pump_b"/><basic-event name="pump_c"/></atleast>
    </define-gate>
    <define-CCF-group name="all_pumps" model="beta-factor">
      <members><basic-event name="pump_a"/><basic-event name="pump_b"/><basic-event name="pump_c"/></members>
      <distribution><exponential><float value="2e-5"/><system-mission-time/></exponential></distribution>
      <factor><float value="0.05"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="grid"><label>The grid supply is lost</label><float value="0.02"/></define-basic-event>
    <define-basic-event name="diesel"><label>The diesel does not start</label><float value="0.015"/></define-basic-event>
    <define-basic-event name="inlet_blocked"><label>The inlet is blocked</label><float value="1e-4"/></define-basic-event>
  </model-data>
</opsa-mef>
