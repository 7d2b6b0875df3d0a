<dolfin nsmap="{'dolfin': 'https://fenicsproject.org/'}">
  <mesh celltype="triangle" dim="3">
    <vertices size="12">
      <vertex index="0" x="0.0" y="1.0" z="0.0" />
      <vertex index="1" x="0.