from ringtrial.filters import subscripts


def test_our_symbols_get_subscripts():
    assert subscripts("√(σ_pt² + s_s²)") == "√(<i>σ</i><sub>pt</sub>² + <i>s</i><sub>s</sub>²)"


def test_other_text_stays_text():
    assert subscripts("<b>mass_s s_sample m_dry") == "&lt;b&gt;mass_s s_sample m_dry"
